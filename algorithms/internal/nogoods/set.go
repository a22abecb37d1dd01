// Package nogoods remembers which nogoods an agent has seen. How they are tested
// against a view is each family's own, since its paper fixes what is kept and
// what counts as a check.
package nogoods

import (
	"encoding/binary"

	"github.com/discsp/discsp/messages"
)

// Set holds nogoods whose variables are in one order. The zero value is empty.
type Set struct {
	// Bound, if positive, is how many of the latest are kept.
	Bound  int
	keys   map[string]struct{}
	recent []string // kept only under a bound
}

func keyOf(nogood *messages.Nogood) string {
	var key []byte
	for i, variable := range nogood.GetVariables() {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(variable)), uint64(nogood.GetValues()[i]))
	}
	return string(key)
}

// Has reports whether a nogood is in the set.
func (s *Set) Has(nogood *messages.Nogood) bool {
	_, ok := s.keys[keyOf(nogood)]
	return ok
}

// Remove takes a nogood out.
func (s *Set) Remove(nogood *messages.Nogood) { delete(s.keys, keyOf(nogood)) }

// Add puts a nogood in, and reports whether it is new.
func (s *Set) Add(nogood *messages.Nogood) (isNew bool) {
	key := keyOf(nogood)
	if _, known := s.keys[key]; known {
		return false
	}
	if s.keys == nil {
		s.keys = map[string]struct{}{}
	}
	if s.keys[key] = struct{}{}; s.Bound == 0 {
		return true
	}
	if s.recent = append(s.recent, key); len(s.recent) > s.Bound {
		delete(s.keys, s.recent[0])
		s.recent = s.recent[1:]
	}
	return true
}
