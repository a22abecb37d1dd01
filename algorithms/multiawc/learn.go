package multiawc

import (
	"cmp"
	"slices"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/internal/nogoods"
	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

type nogood struct {
	slots []int32
	// mismatches counts the slots whose value differs from the nogood's.
	mismatches int
}

// term says that a nogood names a value of some slot.
type term struct {
	nogood *nogood
	value  int32
}

// nogoodStore holds the nogoods with an own variable in them. Its zero value is empty.
type nogoodStore struct {
	terms    [][]term // by slot
	violated []*nogood
	// known has those that were derived or received.
	known nogoods.Set
}

func (s *nogoodStore) on(slot int32) []term {
	if int(slot) >= len(s.terms) {
		return nil
	}
	return s.terms[slot]
}

// change follows a slot to another value, and counts the nogoods that it checked.
func (s *nogoodStore) change(slot, from, to int32) (checks int) {
	if from == to || len(s.on(slot)) == 0 {
		return 0
	}
	for _, t := range s.terms[slot] {
		switch t.value {
		case from:
			t.nogood.mismatches++
		case to:
			if t.nogood.mismatches--; t.nogood.mismatches == 0 {
				s.violated = append(s.violated, t.nogood)
			}
		}
	}
	s.violated = slices.DeleteFunc(s.violated, func(n *nogood) bool { return n.mismatches > 0 })
	return len(s.terms[slot])
}

// learn joins the reasons against a variable's values into a nogood, and hands it
// to the owners of its variables.
func (a *agent) learn(x int32, out algorithms.Outbox) {
	var slots []int32
	for _, r := range a.reasons {
		slots = append(slots, r.slots...)
	}
	slices.SortFunc(slots, func(i, j int32) int { return cmp.Compare(a.entries[i].variable, a.entries[j].variable) })
	m := &messages.MultiAwcNogood{Nogood: &messages.Nogood{}}
	var to []problem.Address
	for _, slot := range slices.Compact(slots) {
		if e := a.entries[slot]; slot != x {
			m.Nogood.Variables, m.Nogood.Values = append(m.Nogood.Variables, e.variable), append(m.Nogood.Values, e.value)
			m.Owners = append(m.Owners, int32(e.owner))
			if e.owner != a.Address && !slices.Contains(to, e.owner) {
				to = append(to, e.owner)
			}
		}
	}
	if a.record(m) {
		a.Report(out)
		out.Derived(m.Nogood)
		out.Broadcast(to, m)
	}
}

// record reports whether a nogood is new, and keeps it if it has an own variable.
func (v *view) record(m *messages.MultiAwcNogood) (isNew bool) {
	if isNew = v.nogoods.known.Add(m.Nogood); !isNew || !slices.Contains(m.Owners, int32(v.Address)) {
		return isNew
	}
	n, s := &nogood{}, &v.nogoods
	for i, variable := range m.Nogood.Variables {
		slot, known := v.slot(variable)
		if !known {
			slot = v.add(variable, problem.Address(m.Owners[i]))
		}
		if n.slots = append(n.slots, slot); v.entries[slot].value != m.Nogood.Values[i] {
			n.mismatches++
		}
		s.terms = append(s.terms, make([][]term, len(v.entries)-len(s.terms))...)
		s.terms[slot] = append(s.terms[slot], term{nogood: n, value: m.Nogood.Values[i]})
	}
	if n.mismatches == 0 {
		s.violated = append(s.violated, n)
	}
	return true
}

// add makes a slot, which has no value until the owner answers.
func (v *view) add(variable int32, owner problem.Address) (slot int32) {
	if v.added == nil {
		v.added = map[int32]int32{}
	}
	slot = int32(len(v.entries))
	v.added[variable], v.unlinked = slot, append(v.unlinked, slot)
	v.entries = append(v.entries, entry{variable: variable, value: algorithms.NoValue, owner: owner})
	return slot
}

func (v *view) requestLinks(out algorithms.Outbox) {
	for _, slot := range v.unlinked {
		out.Send(v.entries[slot].owner, &messages.MultiAwcLink{Variable: v.entries[slot].variable})
	}
	v.unlinked = v.unlinked[:0]
}
