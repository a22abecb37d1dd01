// Package screen checks the fields of the built-in algorithms' messages. Machines
// take a message on trust, which is right in one process and wrong on a node.
//
// A message that no agent can have sent crashes its receiver before the machine
// sees it, so the usual recovery follows and nothing of it is learned.
package screen

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/discsp/discsp/algorithms"
	"github.com/discsp/discsp/problem"
)

// Guard puts a screen before each machine of a built-in algorithm, and returns
// any other as it is. A trusted sender's messages pass unread.
func Guard(algorithm algorithms.Algorithm, trusted func(problem.Address) bool) algorithms.Algorithm {
	return (&policy{trusted: trusted, perVariable: algorithm.PerVariable, private: algorithm.Private}).guard(algorithm)
}

// policy is what the screens of a run have in common.
type policy struct {
	trusted              func(problem.Address) bool
	perVariable, private bool
}

func (p *policy) guard(phase algorithms.Algorithm) algorithms.Algorithm {
	check, build := ruleOf(phase.Name), phase.New
	if check == nil || build == nil {
		return phase
	}
	phase.New = func(setup algorithms.Setup) algorithms.Machine {
		if previous, ok := setup.Previous.(*screen); ok {
			setup.Previous = previous.Machine
		}
		return &screen{Machine: build(setup), policy: p, mediating: setup.Share.Own == 0, check: check, share: setup.Share}
	}
	if phase.Then != nil {
		then := p.guard(*phase.Then)
		phase.Then = &then
	}
	return phase
}

// screen is a machine that is given sound messages only.
type screen struct {
	algorithms.Machine
	*policy
	// mediating trusts nobody, because it learns the domains from every join.
	mediating bool
	check     rule
	share     *problem.Share

	// The message under inspection.
	from    problem.Address
	message algorithms.Message

	shared []bool          // by local index; made when first needed
	joined map[int32]int32 // the size of each domain that the mediator was told of
	sorted []int32         // scratch space
}

func (s *screen) Receive(from problem.Address, message algorithms.Message) {
	if s.mediating || !s.trusted(from) {
		s.from, s.message = from, message
		s.need(s.check(s, message), "belongs to another algorithm or role")
		s.message = nil
	}
	s.Machine.Receive(from, message)
}

// need ends the inspection if a condition fails. The fault is worded to follow "that".
func (s *screen) need(condition bool, fault string) {
	if !condition {
		s.refuse(fault)
	}
}

func (s *screen) refuse(fault string) {
	panic(fmt.Errorf("address %d sent a message (%s) that %s", s.from, proto.MessageName(s.message).Name(), fault))
}

func (s *screen) sender(entitled bool) { s.need(entitled, "is not its to send here") }

func (s *screen) fromNeighbour() {
	_, neighbour := slices.BinarySearch(s.share.Neighbours, s.from)
	s.sender(neighbour)
}

func (s *screen) parallel(a, b int) { s.need(a == b, "has a list of the wrong length") }

// number checks that low <= n < end.
func (s *screen) number(n, low, end int32) { s.need(low <= n && n < end, "has a number out of range") }

func (s *screen) rising(list []int32) {
	for i := 1; i < len(list); i++ {
		s.need(list[i-1] < list[i], "has a list out of order")
	}
}

func (s *screen) distinct(variables []int32) {
	s.sorted = append(s.sorted[:0], variables...)
	slices.Sort(s.sorted)
	s.need(len(slices.Compact(s.sorted)) == len(variables), "names a variable twice")
}

// unknown stands for the owner of a variable that is not in the share.
const unknown problem.Address = -1

// variable returns a variable's owner, and a bound on the size of its domain.
func (s *screen) variable(id int32) (owner problem.Address, size int32) {
	const fault = "names a variable that it cannot know"
	local, known := s.share.Local(problem.VariableID(id))
	switch {
	case known:
		// An answer to such a message would give a private value away.
		s.need(!s.private || local >= s.share.Own || s.isShared(local), fault)
		return s.share.Variables[local].Owner, int32(s.share.Variables[local].Domain.Size())
	case s.joined != nil:
		s.need(s.joined[id] > 0, fault)
		return unknown, s.joined[id]
	case s.perVariable:
		s.need(id >= 0 && id < s.share.Peers, fault)
		return problem.Address(id), problem.MaxDomainSize
	}
	s.need(id >= 0, fault)
	return unknown, problem.MaxDomainSize
}

func (s *screen) isShared(local int32) bool {
	if s.shared == nil {
		s.shared = make([]bool, len(s.share.Variables))
		for _, c := range s.share.Constraints {
			if slices.Max(c.Scope) >= s.share.Own {
				for _, v := range c.Scope {
					s.shared[v] = true
				}
			}
		}
	}
	return s.shared[local]
}

// value checks a variable and its value, and returns the owner.
func (s *screen) value(id, value int32) problem.Address {
	owner, size := s.variable(id)
	s.need(value >= 0 && value < size, "has a value outside its variable's domain")
	return owner
}

// owns checks a claim against what is known of a variable's owner.
func (s *screen) owns(claimed, owner problem.Address) {
	stranger := owner == unknown && claimed >= 0 && int32(claimed) < s.share.Peers && claimed != s.share.Address
	s.need(stranger || owner != unknown && claimed == owner, "gives a variable the wrong owner")
}

// news checks values of the sender's own variables.
func (s *screen) news(variables, values []int32) {
	s.parallel(len(variables), len(values))
	for i, id := range variables {
		s.owns(s.from, s.value(id, values[i]))
	}
}

// ours checks that a variable is the receiver's, and returns the size of its domain.
func (s *screen) ours(id int32) int32 {
	owner, size := s.variable(id)
	s.owns(s.share.Address, owner)
	return size
}
