package tests_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
	"google.golang.org/protobuf/proto"

	"github.com/discsp/discsp/actors"
	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/conformance"
	"github.com/discsp/discsp/algorithms/simulator"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// scripted is a machine made of functions, any of which may be nil.
type scripted struct {
	start, act func(algorithms.Outbox)
	receive    func(problem.Address, algorithms.Message)
}

func (s scripted) Start(out algorithms.Outbox) {
	if s.start != nil {
		s.start(out)
	}
}

func (s scripted) Act(out algorithms.Outbox) {
	if s.act != nil {
		s.act(out)
	}
}

func (s scripted) Receive(from problem.Address, message algorithms.Message) {
	if s.receive != nil {
		s.receive(from, message)
	}
}

func algorithmOf(machine func(algorithms.Setup) scripted) algorithms.Algorithm {
	return algorithms.Algorithm{Name: "scripted", Complete: true, PerVariable: true, New: func(setup algorithms.Setup) algorithms.Machine { return machine(setup) }}
}

// chainOf has agents in a row, each related to the next.
func chainOf(t *testing.T, agents int, relation problem.Relation) *problem.Problem {
	t.Helper()
	b := problem.NewBuilder("")
	for i := range agents {
		if id := b.Variable(problem.NoAgent, fmt.Sprint("x", i), problem.Range(0, 1)); i > 0 {
			b.Constrain(problem.NoAgent, "", relation, id-1, id)
		}
	}
	p, err := b.Build()
	require.NoError(t, err)
	return p
}

// onEachRuntime holds the runtimes to one contract.
func onEachRuntime(t *testing.T, test func(*testing.T, conformance.Runtime)) {
	delayed := func(ctx context.Context, p *problem.Problem, a algorithms.Algorithm, o algorithms.Options) (*algorithms.Result, error) {
		return simulator.Solve(ctx, p, a, simulator.Options{Options: o, MaxDelay: 7})
	}
	for name, solve := range map[string]conformance.Runtime{"actors": actors.Solve, "sim": delayed} {
		t.Run(name, func(t *testing.T) {
			defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
			test(t, solve)
		})
	}
}

func TestMessagesArriveOnceAndInOrderAndAreCounted(t *testing.T) {
	const count = 500
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		var inOrder atomic.Int64
		counting := algorithmOf(func(setup algorithms.Setup) scripted {
			sent, last := int32(0), map[problem.Address]int32{}
			send := func(out algorithms.Outbox) {
				out.Assign(0, int32(setup.Share.Address%2))
				if sent < count {
					sent++
					out.Checked(2)
					out.Broadcast(setup.Share.Neighbours, &messages.Ok{Value: sent})
					out.Continue()
				}
			}
			return scripted{start: send, act: send, receive: func(from problem.Address, message algorithms.Message) {
				if last[from]++; proto.Equal(message, &messages.Ok{Value: last[from]}) {
					inOrder.Add(1)
				}
			}}
		})
		result, err := solve(t.Context(), chainOf(t, 3, problem.AllDifferent{}), counting, algorithms.Options{})
		require.NoError(t, err)
		assert.Equal(t, algorithms.Satisfiable, result.Status)
		assert.EqualValues(t, 4*count, inOrder.Load())
		// A value takes two bytes up to 127, and three from there.
		assert.Equal(t, algorithms.Traffic{Messages: 4 * count, Bytes: 4 * (3*count - 127)}, result.Metrics.ByType["Ok"])
		assert.EqualValues(t, 2*count, result.Metrics.ByAgent[1].Messages)
		assert.EqualValues(t, 3*2*count, result.Metrics.Checks)
	})
}

func TestARelayHasNoConcurrency(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		relay := algorithmOf(func(setup algorithms.Setup) scripted {
			self := setup.Share.Address
			pass := func(out algorithms.Outbox) {
				out.Checked(10)
				if out.Assign(0, int32(self%2)); self < 5 {
					out.Send(self+1, &messages.Ok{})
				}
			}
			if self == 0 {
				return scripted{start: pass}
			}
			return scripted{act: pass}
		})
		result, err := solve(t.Context(), chainOf(t, 6, problem.AllDifferent{}), relay, algorithms.Options{})
		require.NoError(t, err)
		assert.EqualValues(t, 60, result.Metrics.NCCC)
		assert.EqualValues(t, 5, result.Metrics.Chain)
	})
}

func TestQuietAgentsWithAViolationAreABugNotASolution(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		idle := algorithmOf(func(algorithms.Setup) scripted { return scripted{} })
		_, err := solve(t.Context(), chainOf(t, 2, problem.AllDifferent{}), idle, algorithms.Options{})
		assert.ErrorContains(t, err, `went quiet while "x0 != x1" is violated`)
	})
}

func TestOnlyACompleteAlgorithmMayRefute(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		rash := algorithmOf(func(algorithms.Setup) scripted { return scripted{start: algorithms.Outbox.Refute} })
		rash.Complete = false
		result, err := solve(t.Context(), chainOf(t, 2, problem.AllDifferent{}), rash, algorithms.Options{})
		require.NoError(t, err)
		assert.Equal(t, algorithms.Unknown, result.Status)
	})
}

func TestAgentsSwitchAlgorithmAndKeepTheirValues(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		// The second phase does nothing, so its solution is the first phase's.
		second := algorithmOf(func(setup algorithms.Setup) scripted {
			return scripted{start: func(out algorithms.Outbox) { out.Assign(0, setup.Values[0]) }}
		})
		first := algorithmOf(func(setup algorithms.Setup) scripted {
			return scripted{start: func(out algorithms.Outbox) {
				out.Assign(0, int32(1-setup.Share.Address%2))
				out.GiveUp("tired")
			}}
		})
		first.Then, second.Name = &second, "second"
		result, err := solve(t.Context(), chainOf(t, 5, problem.AllDifferent{}), first, algorithms.Options{})
		require.NoError(t, err)
		assert.Equal(t, "second", result.Phase)
		assert.Equal(t, problem.Int(1), result.Assignment.Get("x4"))
	})
}

func TestACancelledContextEndsARunThatNeverWould(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		ctx, cancel := context.WithCancelCause(t.Context())
		// More busy agents than workers: the last one runs only if they take turns.
		const agents = 100
		busy := algorithmOf(func(setup algorithms.Setup) scripted {
			return scripted{start: algorithms.Outbox.Continue, act: func(out algorithms.Outbox) {
				if out.Continue(); setup.Share.Address == agents-1 {
					cancel(errors.New("enough"))
				}
			}}
		})
		result, err := solve(ctx, chainOf(t, agents, problem.AllDifferent{}), busy, algorithms.Options{})
		require.NoError(t, err)
		assert.Equal(t, algorithms.Unknown, result.Status)
		assert.Equal(t, "enough", result.Reason)
		assert.Len(t, result.Best.Violated, agents-1)
	})
}

// The suite is only worth something if it fails the algorithms that deserve it.
func TestConformanceCatchesBrokenAlgorithms(t *testing.T) {
	starts := map[string]func(algorithms.Outbox){
		"went quiet":            nil,
		"empty nogood":          algorithms.Outbox.Refute,
		"no verdict":            func(out algorithms.Outbox) { out.GiveUp("lazy") },
		"panicked":              func(out algorithms.Outbox) { out.Assign(0, 99) },
		"excludes the solution": func(out algorithms.Outbox) { out.Derived(&messages.Nogood{}) },
		"private variable":      func(out algorithms.Outbox) { out.Send(0, &messages.Ok{}) },
	}
	for complaint, start := range starts {
		broken := algorithmOf(func(algorithms.Setup) scripted { return scripted{start: start} })
		broken.Private = true
		var complaints []error
		for first := range uint64(50) {
			_, err := conformance.Check(t.Context(), broken, conformance.Options{First: first, Cases: 1})
			complaints = append(complaints, err)
		}
		assert.ErrorContains(t, errors.Join(complaints...), complaint)
	}
}
