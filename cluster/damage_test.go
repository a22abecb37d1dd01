package cluster_test

import (
	"bytes"
	"log/slog"
	"math"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/cluster"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// forger sends one message to address 0, and does nothing else.
type forger struct{ message proto.Message }

func (f forger) Start(out algorithms.Outbox)               { out.Send(0, f.message) }
func (forger) Receive(problem.Address, algorithms.Message) {}
func (forger) Act(algorithms.Outbox)                       {}

// forging makes a forger of the first machine that is built for address 1.
func forging(algorithm algorithms.Algorithm, message proto.Message) algorithms.Algorithm {
	var forged atomic.Bool
	build := algorithm.New
	algorithm.New = func(setup algorithms.Setup) algorithms.Machine {
		if setup.Share.Address == 1 && !forged.Swap(true) {
			return forger{message}
		}
		return build(setup)
	}
	return algorithm
}

func TestANodeLogsABadMessageAndGoesOnServing(t *testing.T) {
	hugeID := &messages.CentralShare{Initial: []int32{0}, Shares: &messages.WireShares{
		Domains: []*messages.WireDomain{{Size: 2}},
		Shares:  []*messages.WireShare{{Address: 1, Peers: 2, Own: 1, Variables: []int32{math.MaxInt32}, Owners: []int32{1}, Domains: []int32{0}}},
	}}
	for _, c := range []struct {
		algorithm, want string
		message         proto.Message
	}{
		{"central", "a share names variable 2147483647, and there are only 2", hugeID},
		{"abt", "(Nogood) that has a value outside", &messages.Nogood{Variables: []int32{0}, Values: []int32{-1}}},
		{"auto", "(Ok) that belongs to another algorithm", new(messages.Ok)},
	} {
		t.Run(c.algorithm, func(t *testing.T) {
			var log bytes.Buffer
			algorithm := lookup(t, c.algorithm)
			nodes := workers(t, 2, cluster.NodeOptions{
				Network:    cluster.Network{Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError}))},
				Algorithms: []algorithms.Algorithm{forging(algorithm, c.message)},
			})
			for _, restarts := range []int64{1, 0} {
				result, err := cluster.Solve(t.Context(), pigeons(t, 2, 2), algorithm, cluster.Options{Nodes: addresses(nodes...)})
				require.NoError(t, err)
				assert.Equal(t, algorithms.Satisfiable, result.Status)
				assert.Equal(t, restarts, result.Metrics.Restarts)
			}
			for _, node := range nodes {
				node.Close()
			}
			assert.Equal(t, 1, strings.Count(log.String(), "\n"), log.String())
			assert.Contains(t, log.String(), c.want)
		})
	}
}
