package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// stress places points so that their distances come near those in a graph, by
// the stochastic gradient descent of Zheng, Pawar and Goodman. Gonum's own
// layouts do not serve. On a thousand agents, Eades's forces leave twice the
// crossings in ten times the time, or diverge, and Isomap takes a hundred times as long.
func stress(points int, pairs [][2]int) []r2.Vec {
	const passes, lastRate = 24, 0.05
	random, places := rand.New(rand.NewPCG(1, 1)), make([]r2.Vec, points)
	for i := range places {
		places[i] = r2.Vec{X: random.Float64(), Y: random.Float64()}
	}
	terms, farthest := distances(points, pairs)
	random.Shuffle(len(terms), func(i, j int) { terms[i], terms[j] = terms[j], terms[i] })
	firstRate := farthest * farthest
	for pass := range passes {
		rate := firstRate * math.Pow(lastRate/firstRate, float64(pass)/(passes-1))
		for _, t := range terms {
			away, wanted := r2.Sub(places[t.a], places[t.b]), float64(t.hops)
			if length := math.Sqrt(r2.Norm2(away)); length > 0 {
				step := r2.Scale(min(rate/(wanted*wanted), 1)*(length-wanted)/2/length, away)
				places[t.a], places[t.b] = r2.Sub(places[t.a], step), r2.Add(places[t.b], step)
			}
		}
	}
	return places
}

type distance struct{ a, b, hops int32 }

// distances measures every pair of points. Those that no path joins are put as
// far apart as the farthest that one does.
func distances(points int, pairs [][2]int) (terms []distance, farthest float64) {
	neighbours := make([][]int, points)
	for _, pair := range pairs {
		a, b := pair[0], pair[1]
		neighbours[a], neighbours[b] = append(neighbours[a], b), append(neighbours[b], a)
	}
	most := int32(3)
	for root := range points {
		hops, queue := slices.Repeat([]int32{-1}, points), []int{root}
		for hops[root] = 0; len(queue) > 0; queue = queue[1:] {
			for _, next := range neighbours[queue[0]] {
				if hops[next] < 0 {
					hops[next], queue = hops[queue[0]]+1, append(queue, next)
				}
			}
		}
		for other, d := range hops[:root] {
			terms, most = append(terms, distance{int32(root), int32(other), d}), max(most, d)
		}
	}
	for i := range terms {
		if terms[i].hops < 0 {
			terms[i].hops = most
		}
	}
	return terms, float64(most)
}
