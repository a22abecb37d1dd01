package simulator

import (
	"iter"
	"slices"

	"github.com/discsp/discsp/problem"
)

// inboxes sorts a cycle's messages by receiver, keeping their order, so that each
// agent is brought into the cache once a cycle.
type inboxes struct {
	ends      []int32 // by address: where its messages end; zero between cycles
	envelopes []int32
	taken     int32
}

// expect counts a message of the coming sort.
func (x *inboxes) expect(address problem.Address) { x.ends[address]++ }

// sort needs every receiver to be among the agents, which come by rising address.
func (x *inboxes) sort(b *batch, agents iter.Seq[problem.Address]) {
	var start int32
	for address := range agents {
		start, x.ends[address] = start+x.ends[address], start
	}
	x.envelopes, x.taken = slices.Grow(x.envelopes[:0], int(start))[:start], 0
	ends, envelopes := x.ends, x.envelopes
	for _, r := range b.receivers {
		end := ends[r.address]
		envelopes[end], ends[r.address] = r.envelope, end+1
	}
}

// take returns the positions of an agent's envelopes in the batch. Agents must
// come as they did for sort.
func (x *inboxes) take(address problem.Address) []int32 {
	own := x.envelopes[x.taken:x.ends[address]]
	x.taken, x.ends[address] = x.ends[address], 0
	return own
}
