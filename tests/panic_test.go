package tests_test

import (
	"runtime"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/discsp/discsp/actors"
	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/catalog"
	"github.com/discsp/discsp/algorithms/conformance"
	"github.com/discsp/discsp/problem"
)

func TestAConstraintThatAlwaysPanicsEndsTheRunWithItsCause(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		broken := &problem.Func{Holds: func([]problem.Value) bool { panic("no such room") }}
		for _, algorithm := range catalog.All() {
			result, err := solve(t.Context(), chainOf(t, 3, broken), algorithm, algorithms.Options{})
			require.NoError(t, err, algorithm.Name)
			assert.Equal(t, algorithms.Unknown, result.Status, algorithm.Name)
			assert.Regexp(t, `^agent x\d keeps failing: no such room$`, result.Reason, algorithm.Name)
		}
	})
}

// quitter has each agent end the run, and then panic.
func quitter(panics *atomic.Int64) algorithms.Algorithm {
	return algorithmOf(func(algorithms.Setup) scripted {
		return scripted{start: func(out algorithms.Outbox) {
			out.Refute()
			runtime.Gosched()
			panics.Add(1)
			panic("a last word")
		}}
	})
}

func TestAnObserverThatPanicsAsTheRunEndsDoesNotHoldItUp(t *testing.T) {
	p := chainOf(t, 100, problem.AllDifferent{})
	options := algorithms.Options{Observe: func(event algorithms.Event) {
		if event.Kind == algorithms.Crashed {
			panic("an unexpected event")
		}
	}}
	for range 100 {
		result, err := actors.Solve(t.Context(), p, quitter(new(atomic.Int64)), options)
		require.NoError(t, err)
		require.Equal(t, algorithms.Unsatisfiable, result.Status)
	}
}

func TestAnObserverThatAlwaysPanicsEndsTheRunWithItsCause(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		idle := algorithmOf(func(algorithms.Setup) scripted { return scripted{} })
		options := algorithms.Options{Observe: func(algorithms.Event) { panic("no room for events") }}
		result, err := solve(t.Context(), chainOf(t, 3, problem.AllDifferent{}), idle, options)
		require.NoError(t, err)
		assert.Equal(t, algorithms.Unknown, result.Status)
		assert.Equal(t, "the observer failed: no room for events", result.Reason)
	})
}

// Under the race detector, this also shows that a failure is not handled while its agent stops.
func TestAnAgentThatPanicsAsTheRunEndsIsCounted(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		p := chainOf(t, 100, problem.AllDifferent{})
		for range 100 {
			var panics atomic.Int64
			result, err := solve(t.Context(), p, quitter(&panics), algorithms.Options{})
			require.NoError(t, err)
			require.Equal(t, algorithms.Unsatisfiable, result.Status)
			require.Equal(t, panics.Load(), result.Metrics.Restarts)
		}
	})
}

func TestAnAgentThatPanicsOnceIsRestarted(t *testing.T) {
	onEachRuntime(t, func(t *testing.T, solve conformance.Runtime) {
		var calls atomic.Int64
		flaky := &problem.Func{Holds: func(values []problem.Value) bool {
			if calls.Add(1) == 1 {
				panic("a passing fault")
			}
			return values[0] != values[1]
		}}
		asker := algorithmOf(func(setup algorithms.Setup) scripted {
			return scripted{start: func(out algorithms.Outbox) {
				setup.Share.Constraints[0].Holds([]int32{0, 1})
				out.Assign(0, int32(setup.Share.Address%2))
			}}
		})
		result, err := solve(t.Context(), chainOf(t, 4, flaky), asker, algorithms.Options{})
		require.NoError(t, err)
		assert.Equal(t, algorithms.Satisfiable, result.Status)
		assert.EqualValues(t, 1, result.Metrics.Restarts)
	})
}
