package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/discsp/discsp/actors"
	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/catalog"
	"github.com/discsp/discsp/algorithms/simulator"
	"github.com/discsp/discsp/problem"
)

const (
	runtimeActors = "actors"
	runtimeSim    = "sim"
)

// runFlags choose an algorithm and a runtime, with their limits and faults.
type runFlags struct {
	algorithm string
	set       []string
	runtime   string
	timeout   time.Duration
	delay     string
	timing    simulator.Timing
	options   simulator.Options
}

func (f *runFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVarP(&f.algorithm, "algorithm", "a", catalog.Default().Name, "the algorithm's `NAME`; 'discsp algorithms' lists them")
	flags.StringArrayVar(&f.set, "set", nil, "set a parameter of the algorithm, as `KEY=VALUE`; repeatable")
	flags.StringVar(&f.runtime, "runtime", runtimeActors, "`NAME`: actors, or sim for the deterministic simulator")
	flags.Uint64Var(&f.options.Seed, "seed", 0, "seed every random choice with `N` (default: a fresh seed, given in the result)")
	flags.DurationVar(&f.timeout, "timeout", 0, "stop solving after a time `D`, such as 30s or 5m")
	f.registerConditions(command)
	complete(command, "algorithm", algorithmNames()...)
	cobra.CheckErr(command.RegisterFlagCompletionFunc("set", f.completeSetting))
}

// registerConditions adds the flags that a series of runs takes too.
func (f *runFlags) registerConditions(command *cobra.Command) {
	flags := command.Flags()
	flags.Int64Var(&f.options.MaxCycles, "max-cycles", 0, "simulate, and stop after `N` cycles")
	flags.StringVar(&f.delay, "delay", "", "simulate, with each message taking `MIN..MAX` cycles")
	flags.Int64Var(&f.timing.MessageDelay, "message-delay", 0, "simulate time in constraint checks, with each message taking `N` of them")
	flags.Float64Var(&f.options.CrashRate, "crash-rate", 0, "crash an agent on each delivery with chance `P`")
	flags.IntVar(&f.options.MaxCrashes, "max-crashes", algorithms.DefaultMaxCrashes, "inject at most `N` crashes")
	complete(command, "runtime", runtimeActors, runtimeSim)
}

func algorithmNames() []string {
	var names []string
	for _, algorithm := range catalog.All() {
		names = append(names, algorithm.Name)
	}
	return names
}

// resolve checks the flags, completes f.options and returns the algorithm.
func (f *runFlags) resolve(command *cobra.Command) (algorithms.Algorithm, error) {
	algorithm, err := catalog.Lookup(f.algorithm)
	if err != nil {
		return algorithm, usagef("%w ('discsp algorithms' lists them)", err)
	}
	if f.options.Set, err = parseSettings(f.set); err != nil {
		return algorithm, err
	}
	if _, err := algorithm.Settings(f.options.Set); err != nil {
		return algorithm, usagef("%w ('discsp algorithms %s' lists its parameters)", err, algorithm.Name)
	}
	if !command.Flags().Changed("seed") {
		f.options.Seed = uint64(rand.Uint32()) // short enough to type, and exact in any JSON reader
	}
	return algorithm, f.resolveRuntime(command)
}

// resolveRuntime checks the runtime, its limits and its faults.
func (f *runFlags) resolveRuntime(command *cobra.Command) (err error) {
	given := command.Flags().Changed
	if given("delay") {
		if f.options.MinDelay, f.options.MaxDelay, err = parseDelay(f.delay); err != nil {
			return err
		}
	}
	if given("message-delay") {
		f.options.Timing = &f.timing
	}
	simulated := given("delay") || given("max-cycles") || given("message-delay")
	if simulated && !given("runtime") {
		f.runtime = runtimeSim
	}
	switch {
	case f.runtime != runtimeActors && f.runtime != runtimeSim:
		err = usagef("--runtime must be actors or sim, not %q", f.runtime)
	case simulated && f.runtime != runtimeSim:
		err = usagef("--delay, --message-delay and --max-cycles need --runtime sim: actors have no cycles")
	case given("message-delay") && (f.timing.MessageDelay < 0 || given("delay") || f.options.CrashRate > 0):
		err = usagef("--message-delay cannot be negative, nor go with --delay or --crash-rate")
	case f.timeout < 0 || f.options.MaxCycles < 0 || f.options.MaxCrashes < 0:
		err = usagef("--timeout, --max-cycles and --max-crashes cannot be negative")
	case !(f.options.CrashRate >= 0 && f.options.CrashRate <= 1):
		err = usagef("--crash-rate must be from 0 to 1")
	case f.options.MaxCrashes == 0:
		f.options.CrashRate = 0
	}
	return err
}

func parseSettings(pairs []string) (map[string]string, error) {
	settings := map[string]string{}
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, usagef("--set takes KEY=VALUE, not %q", pair)
		}
		settings[key] = value
	}
	return settings, nil
}

func parseDelay(text string) (least, most int, err error) {
	low, high, isRange := strings.Cut(text, "..")
	if !isRange {
		high = low
	}
	least, errLow := strconv.Atoi(low)
	most, errHigh := strconv.Atoi(high)
	if errLow != nil || errHigh != nil || least < 0 || most < least {
		return 0, 0, usagef("--delay takes MIN..MAX in cycles, such as 1..5, not %q", text)
	}
	return least, most, nil
}

// limit applies --timeout.
func (f *runFlags) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if f.timeout == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithTimeoutCause(ctx, f.timeout, fmt.Errorf("the time limit of %v was reached", f.timeout))
}

func (f *runFlags) solve(ctx context.Context, p *problem.Problem, algorithm algorithms.Algorithm) (*algorithms.Result, error) {
	if f.runtime == runtimeSim {
		return simulator.Solve(ctx, p, algorithm, f.options)
	}
	return actors.Solve(ctx, p, algorithm, f.options.Options)
}
