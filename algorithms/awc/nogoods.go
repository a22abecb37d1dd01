package awc

import (
	"slices"

	"github.com/discsp/discsp/messages"
)

// stored is a received nogood. Its variables are in rising order.
type stored struct {
	*messages.Nogood
	// own is the value that it forbids us.
	own     int32
	dropped bool
	// slots are its variables' slots, worked out when it is first active.
	slots []int32
}

type watch struct {
	nogood *stored
	value  int32
}

// nogoodList holds the nogoods received. Most do not match the view at any one
// time. Each of those watches one variable that differs, as a SAT solver's
// clauses do, and costs nothing until that variable takes the watched value.
type nogoodList struct {
	bound  int       // 0 for none
	recent []*stored // oldest first
	// active are those that match the view in all but our own variable. Between
	// calls to refresh, it also holds those that may.
	active  []*stored
	watches [][]watch // by slot
}

func (l *nogoodList) add(nogood *messages.Nogood, self int32) {
	own, _ := slices.BinarySearch(nogood.GetVariables(), self)
	n := &stored{Nogood: nogood, own: nogood.GetValues()[own]}
	l.recent, l.active = append(l.recent, n), append(l.active, n)
	if l.bound > 0 && len(l.recent) > l.bound {
		l.recent[0].dropped, l.recent = true, l.recent[1:]
	}
}

// wake notes that a variable has taken a value.
func (l *nogoodList) wake(slot, value int32) {
	if int(slot) >= len(l.watches) {
		return
	}
	kept := l.watches[slot][:0]
	for _, w := range l.watches[slot] {
		if w.value == value {
			l.active = append(l.active, w.nogood)
		} else if l.bound == 0 || !w.nogood.dropped {
			kept = append(kept, w)
		}
	}
	l.watches[slot] = kept
}

// refresh leaves only the nogoods that match in active, and counts its checks.
func (l *nogoodList) refresh(view *agentView) (checks int) {
	checks = len(l.active)
	l.active = slices.DeleteFunc(l.active, func(n *stored) bool { return n.dropped || l.watchMismatch(n, view) })
	return checks
}

func (l *nogoodList) watchMismatch(n *stored, view *agentView) (found bool) {
	for i, variable := range n.GetVariables() {
		var slot int32
		if n.slots != nil {
			slot = n.slots[i]
		} else {
			slot, _ = view.slot(variable)
		}
		if value := n.GetValues()[i]; slot != 0 && view.entries[slot].value != value {
			l.watches = append(l.watches, make([][]watch, len(view.entries)-len(l.watches))...)
			l.watches[slot] = append(l.watches[slot], watch{nogood: n, value: value})
			return true
		}
	}
	for _, variable := range n.GetVariables()[len(n.slots):] {
		slot, _ := view.slot(variable)
		n.slots = append(n.slots, slot)
	}
	return false
}
