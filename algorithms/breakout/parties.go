package breakout

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/discsp/discsp/algorithms/internal/landscape"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// party is what one agent has said in a round of Multi-DB.
type party struct {
	improve int64
	draw    uint32
	raised  bool
}

func (p *party) bid(m *messages.MultiDbImprove) { p.improve, p.draw = m.Improve, m.Draw }

// parties settles what concerns several agents: weights, and conflicts among
// possible flips.
type parties struct {
	*landscape.Landscape
	// all are the neighbours in their order, then the agent itself.
	all []party
	// next is Nextview while conflicts are resolved, and otherwise the real values.
	next     []int32
	examined []bool // by constraint, while conflicts are resolved
}

func newParties(l *landscape.Landscape) parties {
	return parties{
		Landscape: l, all: make([]party, len(l.Neighbours)+1),
		next: slices.Clone(l.Values), examined: make([]bool, len(l.Constraints)),
	}
}

func (p *parties) self() *party { return &p.all[len(p.Neighbours)] }

func (p *parties) at(address problem.Address) *party {
	if i, neighbour := slices.BinarySearch(p.Neighbours, address); neighbour {
		return &p.all[i]
	}
	return p.self()
}

// raiseWeights adds one to each violated constraint, however many of its agents
// raised it. Call it before the landscape settles on the next round's values.
func (p *parties) raiseWeights() {
	for _, constraint := range p.Violated {
		if slices.ContainsFunc(p.Constraints[constraint].Scope, func(v int32) bool { return p.at(p.Variables[v].Owner).raised }) {
			p.Raise(constraint)
		}
	}
	for i := range p.all {
		p.all[i].raised = false
	}
}

// outranks reports whether a neighbour's flips go before the agent's own.
func (p *parties) outranks(neighbour problem.Address) bool {
	theirs, ours := p.at(neighbour), p.self()
	return cmp.Or(cmp.Compare(ours.improve, theirs.improve), cmp.Compare(theirs.draw, ours.draw), cmp.Compare(neighbour, p.Address)) < 0
}

// withdraw takes back those of the agent's possible flips that lose a conflict
// (Fig. 12, steps 14 to 19), and reports whether there were any. It leaves the
// rest in next.
func (p *parties) withdraw(own, others []flip, random *rand.Rand) (withdrawn bool) {
	if len(own) == 0 || len(others) == 0 {
		return false
	}
	p.plan(own)
	p.plan(others)
	for _, f := range own {
		for _, constraint := range p.Of(f.variable) {
			if !p.examined[constraint] {
				p.examined[constraint] = true
				withdrawn = p.giveWay(constraint, random) || withdrawn
			}
		}
	}
	clear(p.examined)
	for _, f := range others {
		p.next[f.variable] = p.Values[f.variable]
	}
	return withdrawn
}

func (p *parties) plan(flips []flip) {
	for _, f := range flips {
		p.next[f.variable] = f.value
	}
}

// giveWay resolves the conflict, if any, on one constraint. The culprits withdraw,
// the lowest first, until it holds or only the highest is left. For a clause that
// is the paper's rule, since one withdrawal is always enough.
func (p *parties) giveWay(constraint int32, random *rand.Rand) (withdrawn bool) {
	scope, outranked, lower := p.Constraints[constraint].Scope, false, make([]flip, 0, 8)
	for _, v := range scope {
		if v < p.Own || p.next[v] == p.Values[v] {
			continue
		}
		if p.outranks(p.Variables[v].Owner) {
			outranked = true
		} else {
			lower = append(lower, flip{v, p.next[v]})
		}
	}
	if !outranked || p.Holds(constraint, p.next) {
		return false
	}
	for _, f := range lower {
		p.next[f.variable] = p.Values[f.variable]
	}
	first, limit := random.IntN(len(scope)), p.Work+landscape.Piece
	for i := range scope {
		v := scope[(first+i)%len(scope)]
		if v < p.Own && p.next[v] != p.Values[v] {
			// A scope too wide to check after each withdrawal loses all its flips.
			if p.Work < limit && p.Holds(constraint, p.next) {
				break
			}
			p.next[v], withdrawn = p.Values[v], true
		}
	}
	p.plan(lower)
	return withdrawn
}
