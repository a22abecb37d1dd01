package actors

import (
	"sync/atomic"
	"time"
)

// longestWait bounds one wait for other sites.
const longestWait = 50 * time.Millisecond

// pacer keeps a site in step with the others while much mail crosses.
//
// Agents that work in rounds can do nothing with half a round's letters, and waking
// them twice costs nearly twice as much. A site that has sent far more than it has
// received therefore waits for the answers. Where they do not come in time, as when
// traffic is one-sided or the network slow, it tries ever more seldom.
//
// This only orders the work: no result depends on it.
type pacer struct {
	owed    atomic.Int64 // letters sent, less those received
	arrived chan struct{}

	last time.Time // of the last call to wait
	// skip is how many waits to leave out, and backoff what it becomes after a vain one.
	skip, backoff int
}

func newPacer() *pacer { return &pacer{arrived: make(chan struct{}, 1), last: time.Now()} }

func (p *pacer) sent(letters int) { p.owed.Add(int64(letters)) }

func (p *pacer) received(letters int) {
	p.owed.Add(-int64(letters))
	select {
	case p.arrived <- struct{}{}:
	default:
	}
}

// due reports whether a wait is worth trying after this pass.
func (p *pacer) due() bool {
	if p.skip == 0 {
		return true
	}
	p.skip, p.last = p.skip-1, time.Now()
	return false
}

// wait returns when no more than so many letters are owed, or after as long as the
// last pass took.
func (p *pacer) wait(owed int) {
	patience := time.NewTimer(min(time.Since(p.last), longestWait))
	defer patience.Stop()
	p.last = time.Now()
	for p.owed.Load() > int64(owed) {
		select {
		case <-p.arrived:
		case <-patience.C:
			p.skip, p.backoff = p.backoff, 2*p.backoff+1
			return
		}
	}
	p.backoff = 0
}
