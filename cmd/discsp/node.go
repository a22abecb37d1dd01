package main

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/catalog"
	"github.com/discsp/discsp/cluster"
	"github.com/discsp/discsp/cmd/discsp/internal/monitor"
	"github.com/discsp/discsp/cmd/discsp/internal/output"
	"github.com/discsp/discsp/cmd/discsp/internal/wholefile"
	"github.com/discsp/discsp/problem/format"
)

type nodeCommand struct {
	network  networkFlags
	accept   []string
	maxRuns  int
	json     bool
	traceDir string
	metrics  string

	logger *slog.Logger
	// printing keeps the results of runs that end together apart.
	printing sync.Mutex
}

func newNodeCommand() *cobra.Command {
	n := new(nodeCommand)
	command := &cobra.Command{
		Use:   "node [FILE...]",
		Short: "Host agents for 'discsp solve --nodes'",
		Long: `Host agents for 'discsp solve --nodes', until SIGTERM or Ctrl-C.

Without a file, the node is a worker: callers send it shares of their problems.
With native files, it is a party: it keeps that part to itself, and prints its own
answer to each run.`,
		Example: `  discsp node --listen 127.0.0.1:7401
  discsp node alice.yaml --listen :7400 --tls keys/alice`,
		RunE: n.execute,
	}
	flags := command.Flags()
	flags.SortFlags = false
	n.network.register(command, "127.0.0.1:7400", "listen on `ADDR`; port 0 picks a free one, which the log names")
	flags.StringSliceVar(&n.accept, "accept", nil, "run only the algorithms `NAME,NAME`, or all (default: all for a worker, the private ones for a party)")
	flags.IntVar(&n.maxRuns, "max-runs", cluster.DefaultMaxRuns, "serve at most `N` runs at once")
	flags.BoolVar(&n.json, "json", false, "write results and the log as JSON")
	flags.StringVar(&n.traceDir, "trace-dir", "", "write what a party's agents do in each run to a file in `DIR`")
	flags.StringVar(&n.metrics, "metrics", "", "serve /healthz and Prometheus /metrics over HTTP on `ADDR`")
	complete(command, "accept", append(algorithmNames(), "all")...)
	return command
}

func (n *nodeCommand) execute(command *cobra.Command, paths []string) error {
	if n.logger = slog.New(slog.NewTextHandler(command.ErrOrStderr(), nil)); n.json {
		n.logger = slog.New(slog.NewJSONHandler(command.ErrOrStderr(), nil))
	}
	options, err := n.options(command, paths)
	if err != nil {
		return err
	}
	ctx, stop := interruptible(command.Context())
	defer stop()
	node, err := cluster.Listen(options)
	if err != nil {
		return err
	}
	defer node.Close()
	about := []any{"address", node.Address(), "party", options.Part != nil, "tls", options.TLS != ""}
	if n.metrics != "" {
		server, err := monitor.Serve(n.metrics, node.Stats, n.logger)
		if err != nil {
			return fmt.Errorf("--metrics: %w", err)
		}
		defer server.Close()
		about = append(about, "metrics", server.Addr)
	}
	n.logger.Info("listening", about...)
	monitor.Tidy(ctx, node.Stats)
	n.logger.Info("shutting down")
	return nil
}

func (n *nodeCommand) options(command *cobra.Command, paths []string) (options cluster.NodeOptions, err error) {
	options = cluster.NodeOptions{Network: n.network.Network, MaxRuns: n.maxRuns}
	options.Logger = n.logger
	if options.Algorithms, err = accepted(n.accept); err != nil {
		return options, err
	}
	switch err := n.network.check(command); {
	case err != nil:
		return options, err
	case n.maxRuns < 1:
		return options, usagef("--max-runs must be at least 1")
	case len(paths) == 0 && n.traceDir != "":
		return options, usagef("--trace-dir is for a party: a worker's agents are in the caller's --trace")
	case len(paths) == 0 && command.Flags().Changed("share"):
		return options, usagef("--share is for a party: a worker has no variables of its own")
	case len(paths) == 0:
		return options, nil
	}
	if n.traceDir != "" {
		if err := os.MkdirAll(n.traceDir, 0o700); err != nil {
			return options, err
		}
		probe, err := wholefile.Create(filepath.Join(n.traceDir, "probe"))
		if err != nil {
			return options, err
		}
		probe.Discard()
		options.Watch = n.trace
	}
	options.Answer = func(result *algorithms.Result) { n.print(command.OutOrStdout(), result) }
	options.Part, err = cluster.ReadPart(paths, format.Options{Stdin: command.InOrStdin(), Warn: func(warning string) { n.logger.Warn(warning) }})
	if err == nil {
		options.Part, err = n.network.sharing(command, options.Part)
	}
	return options, err
}

func accepted(names []string) (list []algorithms.Algorithm, err error) {
	for _, name := range names {
		if name != "all" {
			algorithm, err := catalog.Lookup(name)
			if err != nil {
				return nil, usagef("--accept: %w", err)
			}
			list = append(list, algorithm)
		}
	}
	if slices.Contains(names, "all") {
		return catalog.All(), nil
	}
	return list, nil
}

func (n *nodeCommand) print(w io.Writer, result *algorithms.Result) {
	n.printing.Lock()
	defer n.printing.Unlock()
	write := output.Text
	if n.json {
		write = output.JSON[*algorithms.Result]
	}
	if err := write(w, result); err != nil {
		n.logger.Error("cannot write a result", "cause", err.Error())
	}
}

func (n *nodeCommand) trace(run *cluster.Run) cluster.Watcher {
	complain := func(err error) { n.logger.Error("cannot write a trace", "run", run.ID, "cause", err.Error()) }
	file, err := wholefile.Create(filepath.Join(n.traceDir, time.Now().UTC().Format("20060102T150405.000-")+run.ID+".jsonl"))
	if err != nil {
		complain(err)
		return nil
	}
	writer := newRunTrace(file, run)
	return runTrace{Writer: writer, end: func(result *algorithms.Result) {
		_ = writer.End(result.Status, result.Reason) // Commit repeats the error, with the path
		if err := file.Commit(); err != nil {
			complain(err)
		}
	}}
}
