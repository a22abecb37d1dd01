package cluster_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/types/known/wrapperspb"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/simulator"
	"github.com/discsp/discsp/cluster"
	"github.com/discsp/discsp/problem"
	"github.com/discsp/discsp/problem/generate"
)

// Single-DB works in rounds, so a seed fixes its whole run whatever the timing. One
// letter lost, doubled or out of order would change it.
func TestMailInBulkLeavesARunAsItIsInTheSimulator(t *testing.T) {
	algorithm, nodes := lookup(t, "single-db"), addresses(workers(t, 3, cluster.NodeOptions{})...)
	graphs := []generate.Settings{
		{"size": 1500, "colors": 4},
		{"size": 600, "colors": 200, "density": 90}, // a round is more than may wait to be exported
	}
	if testing.Short() {
		graphs = graphs[:1]
	}
	for _, settings := range graphs {
		p, err := generate.New("coloring", 1, settings)
		require.NoError(t, err)
		want, err := simulator.Solve(t.Context(), p, algorithm, simulator.Options{})
		require.NoError(t, err)
		got, err := cluster.Solve(t.Context(), p, algorithm, cluster.Options{Nodes: nodes})
		require.NoError(t, err)
		assert.Equal(t, algorithms.Satisfiable, got.Status, got.Reason)
		assert.Equal(t, want.Assignment, got.Assignment)
		assert.Equal(t, want.Metrics.Work, got.Metrics.Work)
	}
}

// babbler sends text that is not UTF-8, which a protocol buffer cannot hold.
type babbler struct{ neighbours []problem.Address }

func (b babbler) Start(out algorithms.Outbox)               { out.Broadcast(b.neighbours, wrapperspb.String("\xff")) }
func (babbler) Receive(problem.Address, algorithms.Message) {}
func (babbler) Act(algorithms.Outbox)                       {}

func TestAMessageThatCannotBeEncodedEndsTheRunWithItsCause(t *testing.T) {
	algorithm := algorithms.Algorithm{Name: "babble", New: func(s algorithms.Setup) algorithms.Machine { return babbler{s.Share.Neighbours} }}
	result := solving(t, pigeons(t, 2, 2), algorithm, workers(t, 2, cluster.NodeOptions{Algorithms: []algorithms.Algorithm{algorithm}})...)()
	assert.Equal(t, algorithms.Unknown, result.Status)
	assert.Contains(t, result.Reason, "could not be sent")
}
