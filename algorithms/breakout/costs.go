package breakout

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/internal/landscape"
	"github.com/discsp/discsp/algorithms/internal/pairwise"
	"github.com/discsp/discsp/problem"
)

// A table of costs is kept for a domain of up to maxTableSize values, if filling
// it is at most maxTableWork. Any other domain is swept, a piece at a time.
const (
	maxTableSize = 1 << 12
	maxTableWork = 16 * landscape.Piece
)

// costs tells an agent with one variable what each of its values would cost: the
// sum of the weights of the constraints that it violates. Only the constraints
// that a round has touched are checked again.
type costs struct {
	// moved and raised have the bits of the variables noted since the last update.
	moved, raised uint16
	value         int32
	// violated counts the constraints behind cost.
	violated, cost int32
	// best lowers the cost by improve, the most that any of the values tried does.
	improve, best int32
	// untried values remain, from cursor on and around the end of the domain.
	untried, cursor, size int32
	arity                 int32 // the greatest

	constraints []problem.KnownConstraint
	weights     []weight
	view        []sighting // by local index
	// cells holds a tuple, then any table, then room for a list of values.
	cells  []int32
	random *rand.Rand
}

type weight struct {
	amount int32
	// scope has the bits of the constraint's variables, so that most constraints are
	// passed over without being looked at.
	scope    uint16
	violated bool
}

// bit stands for a variable in a set that may hold too many.
func bit(variable int32) uint16 { return 1 << (variable % 16) }

// sighting is what is known of a variable: its value as of the last update, and
// the news since.
type sighting struct {
	value, next int32
	raised      bool
}

func newCosts(setup algorithms.Setup) costs {
	c := costs{
		moved: math.MaxUint16, value: landscape.InitialValue(setup, 0), size: int32(setup.Share.Variables[0].Domain.Size()),
		constraints: pairwise.Constraints(setup.Share), random: setup.Rand,
		view: make([]sighting, len(setup.Share.Variables)),
	}
	c.weights, c.view[0].next = make([]weight, len(c.constraints)), c.value
	work := 0
	for i := range c.constraints {
		for _, variable := range c.constraints[i].Scope {
			c.weights[i].scope |= bit(variable)
		}
		arity := len(c.constraints[i].Scope)
		c.arity, work = max(c.arity, int32(arity)), work+arity*int(c.size)
	}
	cells := c.arity
	if c.size <= maxTableSize && work <= maxTableWork {
		cells += 2 * c.size
	}
	c.cells = make([]int32, cells)
	return c
}

// table has the cost of each value, or is nil.
func (c *costs) table() []int32 {
	if len(c.cells) == int(c.arity) {
		return nil
	}
	return c.cells[c.arity : c.arity+c.size]
}

// note records a variable's value for the next round, and whether its agent
// raised weights in this one.
func (c *costs) note(variable int, value int32, raised bool) {
	seen := &c.view[variable]
	if seen.next, seen.raised = value, raised; raised {
		c.raised |= bit(int32(variable))
	}
	if value != seen.value {
		c.moved |= bit(int32(variable))
	}
}

// update begins a round. If nothing was noted, the last choice stands.
func (c *costs) update(out algorithms.Outbox) {
	if c.moved|c.raised == 0 {
		return
	}
	checks := 0
	c.violated, c.cost = 0, 0
	for i := range c.weights {
		w := &c.weights[i]
		if w.scope&c.moved != 0 || w.violated && w.scope&c.raised != 0 {
			checks += c.revise(&c.constraints[i], w)
		}
		if w.violated {
			c.violated, c.cost = c.violated+1, c.cost+w.amount
		}
	}
	out.Checked(checks)
	for i := range c.view {
		c.view[i].value, c.view[i].raised = c.view[i].next, false
	}
	c.moved, c.raised, c.improve, c.best = 0, 0, 0, c.value
	if c.violated > 0 {
		c.untried, c.cursor = c.size, c.random.Int32N(c.size)
	}
}

// revise brings one constraint up to date. Its weight rises by one, however many
// of its agents raised it.
func (c *costs) revise(constraint *problem.KnownConstraint, w *weight) (checks int) {
	fresh, othersMoved, raised := w.amount == 0, false, false
	for _, variable := range constraint.Scope {
		seen := &c.view[variable]
		othersMoved = othersMoved || variable != 0 && seen.next != seen.value
		raised = raised || seen.raised
	}
	old := w.amount
	// The cap keeps every sum of weights within an int32.
	if fresh || raised && w.violated && int(old) < math.MaxInt32/len(c.weights) {
		w.amount++
	}
	tabled := c.table() != nil
	switch {
	case tabled && (fresh || othersMoved || w.amount != old):
		if othersMoved && !fresh {
			c.charge(constraint, c.lastTuple(constraint), -old)
			old, checks = 0, int(c.size)
		}
		w.violated = c.charge(constraint, c.nextTuple(constraint), w.amount-old)
		return checks + int(c.size)
	case fresh || othersMoved || c.view[0].value != c.value:
		w.violated = !constraint.Holds(c.nextTuple(constraint))
		return 1
	}
	return 0
}

// charge adds to the cost of each value that a constraint rules out, and reports
// whether the current value is one.
func (c *costs) charge(constraint *problem.KnownConstraint, tuple []int32, amount int32) (violated bool) {
	table, room := c.table(), c.cells[c.arity+c.size:]
	for _, value := range constraint.Excluded(tuple, slices.Index(constraint.Scope, 0), room[:0]) {
		table[value] += amount
		violated = violated || value == c.value
	}
	return violated
}

func (c *costs) lastTuple(constraint *problem.KnownConstraint) []int32 {
	for i, variable := range constraint.Scope {
		c.cells[i] = c.view[variable].value
	}
	return c.cells[:len(constraint.Scope)]
}

func (c *costs) nextTuple(constraint *problem.KnownConstraint) []int32 {
	for i, variable := range constraint.Scope {
		c.cells[i] = c.view[variable].next
	}
	return c.cells[:len(constraint.Scope)]
}

// choose looks for the best value, and reports whether it has finished. It
// starts from a random one, which settles ties.
func (c *costs) choose(out algorithms.Outbox) (finished bool) {
	for work := 0; c.untried > 0 && c.improve < c.cost; c.untried-- {
		if work > landscape.Piece {
			return false
		}
		var cost int32
		if table := c.table(); table != nil {
			cost = table[c.cursor]
		} else {
			cost = c.sweep(c.cursor, &work, out)
		}
		if c.cost-cost > c.improve {
			c.improve, c.best = c.cost-cost, c.cursor
		}
		if c.cursor++; c.cursor == c.size {
			c.cursor = 0
		}
	}
	c.untried = 0
	return true
}

// sweep works out a value's cost, as far as it takes to see that it is not the best.
func (c *costs) sweep(value int32, work *int, out algorithms.Outbox) (cost int32) {
	c.view[0].value = value
	checks := 0
	for ; checks < len(c.constraints) && cost < c.cost-c.improve; checks++ {
		constraint := &c.constraints[checks]
		if *work += len(constraint.Scope); !constraint.Holds(c.lastTuple(constraint)) {
			cost += c.weights[checks].amount
		}
	}
	c.view[0].value = c.value
	out.Checked(checks)
	return cost
}
