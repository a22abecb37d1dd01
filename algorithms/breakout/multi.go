package breakout

import (
	"cmp"
	"math"
	"slices"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// variant chooses among the stochastic variations of section 5.3.
type variant struct{ randomBreak, randomWalk bool }

// multi is the Multi-DB family (Figs. 8 to 12).
//
// A neighbour can be one phase ahead and no more, so what each kind of message
// brings is put aside, whatever the mode, until its turn.
type multi struct {
	mode mode
	// raised says that some agent has raised weights since the round began.
	raised      bool
	randomBreak bool
	// oks counts the ok? messages of the coming round, and news has their values.
	oks   int32
	news  []flip
	plans plans

	ending     ending
	stall      stall
	search     walkSAT
	parties    parties
	walkChance float64
}

// plans sums up the improve messages of a round.
type plans struct {
	flips            []flip
	count, tCounter  int32
	moving, violated bool
}

func (v variant) newMulti(setup algorithms.Setup) algorithms.Machine {
	m := &multi{
		ending: newEnding(setup, 1), stall: newStall(setup), plans: plans{tCounter: math.MaxInt32}, randomBreak: v.randomBreak,
		search: newWalkSAT(setup, setup.Settings.Int(tabuLength.Name)),
	}
	m.parties = newParties(m.search.Landscape)
	if v.randomWalk {
		m.walkChance = setup.Settings.Float(walks.Name) / float64(setup.Share.Peers)
	}
	return m
}

func (m *multi) Start(out algorithms.Outbox) {
	m.announce(start(m.search.Landscape, out), false, out)
	if len(m.search.Neighbours) == 0 {
		out.Continue()
	}
}

func (m *multi) Receive(from problem.Address, message algorithms.Message) {
	switch message := message.(type) {
	case *messages.MultiDbOk:
		m.oks++
		m.news = decode(m.search.Landscape, message.Variables, message.Values, m.news)
		if message.Raised {
			m.raised, m.parties.at(from).raised = true, true
		}
	case *messages.MultiDbImprove:
		p := &m.plans
		p.count++
		p.tCounter, p.violated = min(p.tCounter, message.TCounter), p.violated || message.Violated
		if message.Moving {
			p.moving, p.flips = true, decode(m.search.Landscape, message.Variables, message.Values, p.flips)
			m.parties.at(from).bid(message)
		}
	}
}

func (m *multi) Act(out algorithms.Outbox) {
	all := int32(len(m.search.Neighbours))
	if m.mode == waitOk && m.oks == all {
		m.beginRound(out)
	}
	if m.mode == searching && m.search.resume(out) {
		m.sendImprove(out)
	}
	if m.mode == waitImprove && m.plans.count == all {
		m.closeRound(out)
	}
	if m.mode == backingUp && m.search.resume(out) {
		m.move(false, out)
	}
	if m.mode == searching || m.mode == backingUp || m.mode == waitOk && m.oks == all {
		out.Continue()
		m.giveUpIf(m.stall.afterPiece(), out)
	}
}

func (m *multi) giveUpIf(stalled bool, out algorithms.Outbox) {
	if stalled {
		m.mode = stopped
		out.GiveUp("local search made no progress within its patience")
	}
}

func (m *multi) beginRound(out algorithms.Outbox) {
	s := &m.search
	if m.raised {
		m.parties.raiseWeights()
	}
	// In a fixed order, so that a seed gives one search whatever the delays.
	slices.SortFunc(m.news, func(a, b flip) int { return cmp.Compare(a.variable, b.variable) })
	for _, f := range m.news {
		s.Put(f.variable, f.value)
		m.parties.next[f.variable] = f.value
	}
	s.Settle()
	m.oks, m.news, m.raised, m.mode = 0, m.news[:0], false, searching
	if s.begin(nil); m.ending.givesUp(len(s.Violated), out) {
		m.mode = stopped
		return
	}
	m.giveUpIf(m.stall.afterRound(len(s.Violated)), out)
}

func (m *multi) sendImprove(out algorithms.Outbox) {
	s, message := &m.search, multiStuck
	if s.Cost == 0 {
		message = multiContent(m.ending.tCounter)
	} else if len(s.found) > 0 {
		message = &messages.MultiDbImprove{Moving: true, Violated: true, Improve: s.improve}
		message.Variables, message.Values = encode(s.Landscape, s.found)
		if m.randomBreak {
			message.Draw = s.random.Uint32()
		}
		m.parties.self().bid(message)
	}
	m.mode = waitImprove
	out.Broadcast(s.Neighbours, message)
}

// closeRound is SEND_OK (Fig. 12).
func (m *multi) closeRound(out algorithms.Outbox) {
	s, others := &m.search, m.plans
	m.plans = plans{flips: others.flips[:0], tCounter: math.MaxInt32}
	switch {
	case m.ending.solved(others.tCounter, s.Cost == 0 && !others.violated):
		m.mode = stopped
	case s.Cost == 0:
		m.sendOk(nil, false, out)
	case len(s.found) == 0 && !others.moving: // a quasi-local minimum
		m.raised, m.parties.self().raised = true, true
		m.move(true, out)
	case m.parties.withdraw(s.found, others.flips, s.random):
		m.mode = backingUp
		s.begin(m.parties.next)
	default:
		m.move(false, out)
	}
}

// move makes the Possflips or Backupflips, if any, or a random step in their place.
func (m *multi) move(raised bool, out algorithms.Outbox) {
	s := &m.search
	flips := s.found
	if m.walkChance > 0 && s.random.Float64() < m.walkChance {
		flips = s.randomStep(out)
	}
	s.commit(flips, out)
	copy(m.parties.next, s.current)
	s.Report(out)
	m.sendOk(flips, raised, out)
}

func (m *multi) sendOk(flips []flip, raised bool, out algorithms.Outbox) {
	m.search.tabu.add()
	m.announce(flips, raised, out)
}

func (m *multi) announce(flips []flip, raised bool, out algorithms.Outbox) {
	s, message := &m.search, multiKept
	if slices.ContainsFunc(flips, func(f flip) bool { return s.Shared(f.variable) }) {
		message = &messages.MultiDbOk{Raised: raised}
		message.Variables, message.Values = encode(s.Landscape, flips)
	} else if raised {
		message = multiRaised
	}
	m.mode = waitOk
	out.Broadcast(s.Neighbours, message)
}
