package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/discsp/discsp/algorithms/catalog"
)

// addCompletionCommand adds cobra's command, which by itself answers an unknown
// shell with its help and exit code 0, for the shell to run as a script.
func addCompletionCommand(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	command, _, err := root.Find([]string{"completion"})
	cobra.CheckErr(err)
	command.Args = cobra.ArbitraryArgs
	command.RunE = func(*cobra.Command, []string) error { return usagef("name a shell: bash, zsh, fish or powershell") }
}

// complete has the shell offer a flag's values.
func complete(command *cobra.Command, flag string, values ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp)))
}

// completeSetting offers the chosen algorithm's parameters, and then their choices.
func (f *runFlags) completeSetting(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	algorithm, _ := catalog.Lookup(f.algorithm) // an unknown one has no parameters to offer
	key, _, hasKey := strings.Cut(typed, "=")
	var offers []string
	for _, p := range algorithm.Parameters {
		if !hasKey {
			offers = append(offers, cobra.CompletionWithDesc(p.Name+"=", p.Help))
		} else if p.Name == key {
			for _, choice := range p.Choices {
				offers = append(offers, key+"="+choice)
			}
		}
	}
	if hasKey {
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
	return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
}
