//go:build unix

package tests_test

import (
	"context"
	"fmt"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/discsp/discsp/actors"
	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/catalog"
	"github.com/discsp/discsp/cluster"
	"github.com/discsp/discsp/problem"
	"github.com/discsp/discsp/problem/format"
)

// colouring returns a random graph of 10,000 agents and 20,000 edges, and single-db.
func colouring(b *testing.B, colours int) (*problem.Problem, algorithms.Algorithm) {
	generated := discsp(b, "generate", "coloring", "--size", "10000", "--colors", fmt.Sprint(colours), "--seed", "1")
	require.Zero(b, generated.exit, generated.stderr)
	p, err := format.ReadFiles([]string{"-"}, format.Options{Stdin: strings.NewReader(generated.stdout)})
	require.NoError(b, err)
	algorithm, err := catalog.Lookup("single-db")
	require.NoError(b, err)
	return p, algorithm
}

// tally sums the measures of runs.
type tally struct{ messages, seconds float64 }

func (t *tally) add(b *testing.B) func(*algorithms.Result, error) *algorithms.Result {
	return func(result *algorithms.Result, err error) *algorithms.Result {
		require.NoError(b, err)
		t.messages, t.seconds = t.messages+float64(result.Metrics.Messages), t.seconds+result.Metrics.Seconds
		return result
	}
}

func (t *tally) rate() float64 { return t.messages / t.seconds }

// BenchmarkTwoNodes compares message rates, setting up included, on a problem
// that takes longer than it is given. With GOMAXPROCS=1, which the nodes inherit,
// each process has a core to itself.
func BenchmarkTwoNodes(b *testing.B) {
	p, algorithm := colouring(b, 3)
	options := cluster.Options{Nodes: addressesOf(startWorkers(b, 2))}
	brief := func() context.Context {
		ctx, cancel := context.WithTimeout(b.Context(), 3*time.Second)
		b.Cleanup(cancel)
		return ctx
	}
	var one, two tally
	for b.Loop() {
		one.add(b)(actors.Solve(brief(), p, algorithm, options.Options))
		two.add(b)(cluster.Solve(brief(), p, algorithm, options))
	}
	b.ReportMetric(one.rate(), "one-process-msgs/s")
	b.ReportMetric(two.rate(), "two-nodes-msgs/s")
	b.ReportMetric(two.rate()/one.rate(), "ratio")
}

// BenchmarkSmallProblem times the whole command, against nodes that are running.
func BenchmarkSmallProblem(b *testing.B) {
	const example = "../examples/parties/"
	paths := []string{example + "alice.yaml", example + "bob.yaml", example + "carol.yaml"}
	for _, c := range []struct {
		name string
		args []string
	}{
		{"one-process", paths},
		{"workers", append([]string{"--nodes", strings.Join(addressesOf(startWorkers(b, 3)), ",")}, paths...)},
		{"parties", []string{"--nodes", strings.Join(addressesOf(startParties(b, paths)), ",")}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				require.Zero(b, discsp(b, append([]string{"solve"}, c.args...)...).exit)
			}
		})
	}
}

// BenchmarkRecovery compares a run on three workers with one that loses a worker
// at the first message. Work that a later loss would undo comes on top.
func BenchmarkRecovery(b *testing.B) {
	p, algorithm := colouring(b, 4)
	survivors := startWorkers(b, 2)
	run := func(b *testing.B, sum *tally, signal syscall.Signal) {
		gate := newGate(b, "")
		victim := gate.before(b)
		defer victim.kill()
		go func() {
			<-gate.reached
			victim.signal(signal)
			close(gate.opened)
		}()
		result := sum.add(b)(cluster.Solve(b.Context(), p, algorithm, cluster.Options{Nodes: append(addressesOf(survivors), victim.address)}))
		require.Equal(b, algorithms.Satisfiable, result.Status, result.Reason)
		require.Equal(b, signal != syscall.SIGCONT, result.Metrics.Restarts > 0)
	}
	for _, c := range []struct {
		name   string
		signal syscall.Signal
	}{{"SIGTERM", syscall.SIGTERM}, {"SIGKILL", syscall.SIGKILL}, {"SIGSTOP", syscall.SIGSTOP}} {
		b.Run(c.name, func(b *testing.B) {
			var calm, struck tally
			for b.Loop() {
				run(b, &calm, syscall.SIGCONT)
				run(b, &struck, c.signal)
			}
			b.ReportMetric(calm.seconds/float64(b.N), "calm-s")
			b.ReportMetric((struck.seconds-calm.seconds)/float64(b.N), "extra-s")
			b.ReportMetric(struck.seconds/calm.seconds, "ratio")
		})
	}
}
