package breakout

import (
	"math"
	"math/rand/v2"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/algorithms/internal/landscape"
)

// maxCandidates is the most values of one variable that a step considers.
const maxCandidates = 256

// flip gives a variable, by local index, another value.
type flip struct{ variable, value int32 }

// walkSAT is the local search of section 5.1, for any finite domain. It makes its
// flips virtually, and puts the landscape back as it found it.
type walkSAT struct {
	*landscape.Landscape
	random   *rand.Rand
	noise    float64
	maxFlips int32
	sideway  bool
	tabu     tabuList
	// current has the real values of the own variables.
	current []int32

	// only confines the search to the flips from current to these values and back,
	// unless it is nil.
	only []int32
	// trail undoes the flips made so far, and distance is their Hamming distance.
	trail    []flip
	distance int32
	best     struct {
		cost            int64
		flips, distance int32
	}
	candidates []flip

	// found is the result of the last search, and improve what it takes off the cost.
	found   []flip
	improve int64
}

func newWalkSAT(setup algorithms.Setup, tabuLength int) walkSAT {
	w := walkSAT{
		Landscape: landscape.New(setup), random: setup.Rand, current: setup.Values,
		noise: setup.Settings.Float(noise.Name), maxFlips: int32(setup.Settings.Int(maxFlips.Name)),
		sideway: setup.Settings.Choice(sideway.Name) == "on", tabu: tabuList{recent: make([]uint64, 0, tabuLength)},
	}
	if w.maxFlips == 0 {
		w.maxFlips = w.Own
	}
	copy(w.current, w.Values)
	return w
}

// begin sets up a search, for resume to carry out.
func (w *walkSAT) begin(only []int32) {
	w.only, w.trail, w.distance, w.found = only, w.trail[:0], 0, w.found[:0]
	w.best.cost, w.best.flips, w.best.distance = w.Cost, 0, 0
}

// resume does a piece of the search (Fig. 10, steps 10 to 26), and reports
// whether that was the last.
func (w *walkSAT) resume(out algorithms.Outbox) (finished bool) {
	defer w.Report(out)
	for len(w.trail) < int(w.maxFlips) && w.best.cost > 0 {
		if w.Work > landscape.Piece {
			return false
		}
		f, possible := w.selectFlip()
		if !possible {
			break
		}
		w.try(f)
		out.Flipped(1)
	}
	w.rewind()
	return true
}

func (w *walkSAT) try(f flip) {
	old := w.Values[f.variable]
	w.trail = append(w.trail, flip{f.variable, old})
	if old == w.current[f.variable] {
		w.distance++
	} else if f.value == w.current[f.variable] {
		w.distance--
	}
	w.put(f)
	w.Settle()
	farther := w.sideway && w.Cost == w.best.cost && w.distance > w.best.distance
	if (w.Cost < w.best.cost || farther) && !w.tabu.forbids() {
		w.best.cost, w.best.flips, w.best.distance = w.Cost, int32(len(w.trail)), w.distance
	}
}

func (w *walkSAT) put(f flip) {
	w.tabu.change(f.variable, w.Values[f.variable], f.value)
	w.Put(f.variable, f.value)
}

// rewind goes back to the current values, and picks up the best ones on the way.
func (w *walkSAT) rewind() {
	for i := int32(len(w.trail)) - 1; i >= w.best.flips; i-- {
		w.put(w.trail[i])
	}
	for _, undo := range w.trail[:w.best.flips] {
		if v := undo.variable; w.Values[v] != w.current[v] {
			w.found = append(w.found, flip{v, w.Values[v]})
			w.put(flip{v, w.current[v]})
		}
	}
	w.Settle()
	w.improve = w.Cost - w.best.cost
}

// commit makes flips real.
func (w *walkSAT) commit(flips []flip, out algorithms.Outbox) {
	for _, f := range flips {
		w.put(f)
		w.current[f.variable] = f.value
		out.Assign(f.variable, f.value)
	}
	// The paper counts a flip once, when it is tried. Assign has counted it again.
	out.Flipped(-len(flips))
}

// selectFlip is the variable selection rule: a flip that breaks nothing, or else
// by chance any, or else one that breaks the least weight.
func (w *walkSAT) selectFlip() (chosen flip, possible bool) {
	if !w.gatherCandidates() {
		return flip{}, false
	}
	candidates, limit := w.candidates, w.Work+landscape.Piece
	if len(candidates) == 1 {
		return candidates[0], true
	}
	least := int64(math.MaxInt64)
	for i := 0; i < len(candidates) && least > 0 && w.Work < limit; i++ {
		// Taking them in random order settles ties, and samples them if they are too many.
		j := i + w.random.IntN(len(candidates)-i)
		candidates[i], candidates[j] = candidates[j], candidates[i]
		if broken := w.breaks(candidates[i], least); broken < least {
			chosen, least = candidates[i], broken
		}
	}
	if least > 0 && w.random.Float64() < w.noise {
		chosen = candidates[w.random.IntN(len(candidates))]
	}
	return chosen, true
}

// breaks sums the weights of the satisfied constraints that a flip would violate,
// up to a bound.
func (w *walkSAT) breaks(f flip, bound int64) (broken int64) {
	for _, constraint := range w.Of(f.variable) {
		if !w.IsViolated(constraint) && !w.HoldsIf(constraint, f.variable, f.value) {
			if broken += w.Weight(constraint); broken >= bound {
				break
			}
		}
	}
	return broken
}

// randomStep is the random walk step of section 5.3.
func (w *walkSAT) randomStep(out algorithms.Outbox) []flip {
	w.begin(nil)
	if w.gatherCandidates() {
		w.found = append(w.found, w.candidates[w.random.IntN(len(w.candidates))])
		out.Flipped(1)
	}
	return w.found
}

// gatherCandidates picks a violated constraint at random, and lists the flips that
// satisfy it. In a clause every flip does. Elsewhere none may, and then it lists
// one for each variable.
func (w *walkSAT) gatherCandidates() (found bool) {
	w.candidates = w.candidates[:0]
	if len(w.Violated) == 0 {
		return false
	}
	first := w.random.IntN(len(w.Violated))
	for i := 0; i < len(w.Violated) && len(w.candidates) == 0; i++ {
		constraint := w.Violated[(first+i)%len(w.Violated)]
		w.Work++
		if w.gatherRepairs(constraint); len(w.candidates) == 0 {
			w.gatherAny(constraint)
		}
	}
	return len(w.candidates) > 0
}

// gatherRepairs starts from a random variable and value, since the scope and the
// domains may be too large to go through.
func (w *walkSAT) gatherRepairs(constraint int32) {
	scope, limit := w.Constraints[constraint].Scope, w.Work+landscape.Piece
	first := w.random.IntN(len(scope))
	for i := 0; i < len(scope) && w.Work < limit; i++ {
		variable := scope[(first+i)%len(scope)]
		others := w.alternatives(variable)
		if others == 0 {
			continue
		}
		from, room := w.random.Int32N(others), len(w.candidates)+maxCandidates
		for k := int32(0); k < others && len(w.candidates) < room && w.Work < limit; k++ {
			if value := w.alternative(variable, (from+k)%others); w.HoldsIf(constraint, variable, value) {
				w.candidates = append(w.candidates, flip{variable, value})
			}
		}
	}
}

func (w *walkSAT) gatherAny(constraint int32) {
	for _, variable := range w.Constraints[constraint].Scope {
		if others := w.alternatives(variable); others > 0 {
			w.candidates = append(w.candidates, flip{variable, w.alternative(variable, w.random.Int32N(others))})
		}
	}
}

// alternatives counts the values that a variable may be flipped to.
func (w *walkSAT) alternatives(variable int32) int32 {
	switch {
	case variable >= w.Own:
		return 0
	case w.only == nil:
		return w.Size(variable) - 1
	case w.only[variable] != w.current[variable]:
		return 1
	}
	return 0
}

// alternative returns one of them.
func (w *walkSAT) alternative(variable, k int32) int32 {
	switch value := w.Values[variable]; {
	case w.only != nil:
		return w.only[variable] + w.current[variable] - value
	case k >= value:
		return k + 1
	}
	return k
}
