package breakout

import "slices"

// tabuList remembers the own values of the latest rounds, each set as a hash that
// follows the flips. A collision would only make the search pass a state over.
type tabuList struct {
	hash   uint64
	recent []uint64 // its capacity is the length of the list
}

func (t *tabuList) change(variable, from, to int32) {
	t.hash ^= scramble(variable, from) ^ scramble(variable, to)
}

// forbids reports whether the present values are on the list.
func (t *tabuList) forbids() bool { return slices.Contains(t.recent, t.hash) }

// add puts them on it, in place of the oldest.
func (t *tabuList) add() {
	if cap(t.recent) == 0 {
		return
	}
	if len(t.recent) == cap(t.recent) {
		t.recent = slices.Delete(t.recent, 0, 1)
	}
	t.recent = append(t.recent, t.hash)
}

// scramble is SplitMix64's output function.
func scramble(variable, value int32) uint64 {
	x := uint64(variable)<<32 + uint64(value) + 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
