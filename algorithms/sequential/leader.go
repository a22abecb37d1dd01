package sequential

import (
	"fmt"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/internal/backmark"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// piece is how many checks the leader makes before it lets the run be stopped.
const piece = 1 << 16

// leader is the agent of central that gathers the problem and runs every stage.
type leader struct {
	setup  algorithms.Setup
	self   *member
	shares []*messages.CentralShare // by address
	// awaited counts the shares, and later the answers, that are still to come.
	awaited int

	*gathered
	stages []stage // by variable
	// values are a partial solution up to depth. They are nil until the search begins.
	values []int32
	depth  int
}

func newLeader(setup algorithms.Setup) *leader {
	l := &leader{
		setup: setup, self: newMember(setup),
		shares: make([]*messages.CentralShare, setup.Share.Peers), awaited: int(setup.Share.Peers) - 1,
	}
	if previous, ok := setup.Previous.(*leader); ok {
		l.gathered, l.stages = previous.gathered, previous.stages
	}
	l.setup.Previous = nil
	return l
}

func (l *leader) Start(out algorithms.Outbox) {
	l.shares[leaderAddress] = l.self.describe()
	l.Act(out)
}

func (l *leader) Receive(from problem.Address, message algorithms.Message) {
	switch message := message.(type) {
	case *messages.CentralShare:
		l.shares[from] = message
	case *messages.CentralAnswer:
		asked := function{holder: from, position: message.GetFunction()}
		if l.gathered == nil || l.oracles[asked] == nil {
			panic(fmt.Sprintf("address %d answered a query that was not made", from))
		}
		l.oracles[asked].learn(message.GetExcluded())
	}
	l.awaited--
}

func (l *leader) Act(out algorithms.Outbox) {
	if l.awaited > 0 {
		return
	}
	if l.values == nil {
		l.begin()
	}
	l.search(out)
}

func (l *leader) begin() {
	if l.stages == nil {
		l.gathered = gather(l.shares, l.self.share.Constraints)
		shares := must(l.builder.Build()).Shares(true)
		l.builder, l.stages = nil, make([]stage, len(shares))
		for i := range shares {
			l.stages[i].Variable = backmark.New(&shares[i], nil, backmark.Source(l.setup))
		}
	}
	for _, share := range l.shares {
		for local, id := range ownedBy(share) {
			l.stages[id].initial = share.GetInitial()[local]
		}
	}
	l.values = make([]int32, len(l.stages))
}

// search does one piece of the work. A step that needs no check counts as one.
func (l *leader) search(out algorithms.Outbox) {
	for left := piece; l.depth < len(l.stages); left-- {
		if left <= 0 {
			out.Continue()
			return
		}
		if !l.prepare(out) {
			return
		}
		s := &l.stages[l.depth]
		s.Allow(left)
		value, outcome := s.extend(l.values)
		left -= s.Report(out)
		switch outcome {
		case backmark.Consistent:
			l.values[l.depth] = value
			l.depth++
		case backmark.Inconsistent:
			nogood := s.Resolve(out)
			if nogood == nil {
				return
			}
			culprit, _ := backmark.Culprit(nogood)
			l.depth = int(culprit)
			l.stages[culprit].refuse(nogood)
		case backmark.Interrupted:
		}
	}
	l.publish(out)
}

// prepare reports whether all that the next stage needs of functions is known.
func (l *leader) prepare(out algorithms.Outbox) bool {
	for _, o := range l.closing[l.depth] {
		if !o.prepare(out, l.values) {
			l.awaited++
		}
	}
	return l.awaited == 0
}

func (l *leader) publish(out algorithms.Outbox) {
	for address, share := range l.shares {
		solution := new(messages.CentralSolution)
		for _, id := range ownedBy(share) {
			solution.Values = append(solution.Values, l.values[id])
		}
		if to := problem.Address(address); to != leaderAddress {
			out.Send(to, solution)
		} else {
			l.self.Receive(to, solution)
			l.self.Act(out)
		}
	}
}
