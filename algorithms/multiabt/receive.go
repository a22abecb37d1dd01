package multiabt

import (
	"fmt"
	"slices"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

// readInbox reports whether the subproblem has changed. Values come first, so
// that nogoods are judged against the newest view.
func (a *agent) readInbox(out algorithms.Outbox) (changed bool) {
	v := &a.local.view
	for _, l := range a.inbox {
		if info, ok := l.message.(*messages.MultiAbtInfo); ok {
			for i, id := range info.GetVariables() {
				s, linked := v.slots[problem.VariableID(id)]
				if !linked {
					panic(fmt.Sprintf("address %d sent a value of variable %d, which has no link here", l.from, id))
				}
				changed = v.set(s, info.GetValues()[i]) || changed
			}
		}
	}
	if changed {
		a.local.store.discard(func(n *nogood) bool { return v.outdated(&n.premise) })
	}
	for _, l := range a.inbox {
		switch m := l.message.(type) {
		case *messages.MultiAbtLink:
			variable := a.ownIndex(m.GetVariable())
			a.links.add(link{to: l.from, variable: variable, believed: m.GetAssumed()})
		case *messages.MultiAbtBack:
			changed = a.readBack(l.from, m, out) || changed
		}
	}
	a.inbox = slices.Delete(a.inbox, 0, len(a.inbox))
	return changed
}

func (a *agent) ownIndex(id int32) int32 {
	index, _ := a.share.Local(problem.VariableID(id))
	return index
}

// readBack stores a relevant nogood, and reports whether the subproblem changed.
func (a *agent) readBack(from problem.Address, back *messages.MultiAbtBack, out algorithms.Outbox) bool {
	l, variables, values := a.local, back.GetNogood().GetVariables(), back.GetNogood().GetValues()
	first, last := slices.Index(back.GetOwners(), int32(a.share.Address)), len(variables)-1
	a.links.doubted(link{to: from, variable: a.ownIndex(variables[last]), believed: values[last]})

	l.checked(1)
	for i, id := range variables[:first] {
		if s, linked := l.view.slots[problem.VariableID(id)]; linked && l.view.entries[s].value != values[i] {
			return false
		}
	}
	n := &nogood{premise: premise{own: make([]int32, len(variables)-first)}, values: slices.Clone(values[first:])}
	for i, id := range variables[first:] {
		n.own[i] = a.ownIndex(id)
	}
	// One that is stale in the agent's own values alone still says something true
	// of the subproblem, and may say it better than the one in store (§4.1).
	violated := n.matches(l.latest)
	if !violated && !a.options.Learning {
		return false
	}
	linked := len(l.view.entries)
	n.lhs = a.adopt(back, first, out)
	n.since = l.view.tick()
	if rival := l.store.rival(n); rival != nil {
		if !a.prefers(n, rival) {
			return len(l.view.entries) > linked
		}
		l.store.discard(func(stored *nogood) bool { return stored == rival })
	}
	l.store.add(n)
	a.solved = a.solved && (!violated || len(n.lhs) > 0)
	return true
}

// adopt finds the first terms of a nogood in the view. It takes the nogood's word
// for a variable that is not there, and asks the owner for a link.
func (a *agent) adopt(back *messages.MultiAbtBack, terms int, out algorithms.Outbox) []slot {
	lhs := make([]slot, terms)
	for i := range lhs {
		id, value := back.GetNogood().GetVariables()[i], back.GetNogood().GetValues()[i]
		owner := rank{degree: back.GetDegrees()[i], address: problem.Address(back.GetOwners()[i])}
		var added bool
		if lhs[i], added = a.local.view.slotOf(problem.VariableID(id), owner); added {
			a.local.view.set(lhs[i], value)
			out.Send(owner.address, &messages.MultiAbtLink{Variable: id, Assumed: value})
		}
	}
	return lhs
}

// prefers chooses between two nogoods against the same values.
func (a *agent) prefers(n, stored *nogood) bool {
	v := &a.local.view
	if usable := v.trusts(&n.premise); usable != v.trusts(&stored.premise) {
		return usable
	}
	return a.options.Learning && v.higher(&n.premise, &stored.premise)
}
