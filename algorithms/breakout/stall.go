package breakout

import (
	"math"
	"math/bits"

	"github.com/discsp/discsp/algorithms"
)

// stall notices that an agent has been in conflict for long without progress.
// The papers have no such rule; auto needs one to know when to move on.
type stall struct {
	// fewest is the least number of violations that the agent has had, 0 aside.
	fewest int32
	// idle is the time since then, in pieces of work. A round counts for as many
	// as a round of this agent's size should take.
	round       int32
	idle, limit int64
}

// constraintsPerPiece is about how many constraints one piece of work searches.
const constraintsPerPiece = 2048

func newStall(setup algorithms.Setup) stall {
	share := setup.Share
	s := stall{fewest: math.MaxInt32, round: 1 + int32(len(share.Constraints)/constraintsPerPiece)}
	// Among more variables, the last conflicts take longer to go.
	rounds := setup.Settings.Int(patience.Name) * bits.Len64(uint64(share.Own)*uint64(share.Peers))
	s.limit = int64(rounds) * int64(s.round)
	return s
}

// afterRound reports whether patience has run out.
func (s *stall) afterRound(violated int) bool {
	if violated == 0 {
		return false
	}
	// One violation less among thousands is no progress to speak of.
	if int32(violated) < s.fewest-s.fewest/16 {
		s.fewest, s.idle = int32(violated), 0
	}
	s.idle += int64(s.round)
	return s.limit > 0 && s.idle > s.limit
}

// afterPiece does the same for a search that has had to yield.
func (s *stall) afterPiece() bool {
	s.idle++
	return s.limit > 0 && s.idle > s.limit
}
