package screen

import (
	"slices"

	"github.com/discsp/discsp/messages"
	"github.com/discsp/discsp/problem"
)

const faultNotOurs = "has a nogood that is not for its receiver"

// nogood checks one that gives each variable one value.
func (s *screen) nogood(n *messages.Nogood) (variables []int32) {
	variables = n.GetVariables()
	s.need(len(variables) > 0, faultNotOurs)
	s.parallel(len(variables), len(n.GetValues()))
	s.parallel(len(n.GetLasts()), 0)
	for i, id := range variables {
		s.value(id, n.GetValues()[i])
	}
	return variables
}

// backtrack checks a nogood that ends with the receiver's variable.
func (s *screen) backtrack(n *messages.Nogood) (variables []int32) {
	variables = s.nogood(n)
	s.ours(variables[len(variables)-1])
	return variables
}

// owners checks the owner given for each of a nogood's variables.
func (s *screen) owners(variables, owners []int32) {
	s.parallel(len(variables), len(owners))
	s.need(slices.Contains(owners, int32(s.share.Address)), faultNotOurs)
	for i, id := range variables {
		owner, _ := s.variable(id)
		s.owns(problem.Address(owners[i]), owner)
	}
}

// box checks a nogood that gives each variable a set of values. It returns each
// variable once, and its highest value. Spans may not overlap, or a short message
// could stand for a domain many times over.
func (s *screen) box(n *messages.Nogood) (variables, highest []int32) {
	firsts, lasts := n.GetValues(), n.GetLasts()
	if len(lasts) == 0 {
		lasts = firsts
	}
	s.parallel(len(n.GetVariables()), len(firsts))
	s.parallel(len(firsts), len(lasts))
	for i, id := range n.GetVariables() {
		if i == 0 || id != n.GetVariables()[i-1] {
			variables, highest = append(variables, id), append(highest, -1)
		}
		s.value(id, lasts[i])
		s.number(firsts[i], highest[len(highest)-1]+1, lasts[i]+1)
		highest[len(highest)-1] = lasts[i]
	}
	s.distinct(variables)
	return variables, highest
}
