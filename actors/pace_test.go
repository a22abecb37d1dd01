package actors

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

// The clock in these tests is synctest's, so no real time passes.

// pass works for a while, sends a thousand letters, and returns how long it then waits.
func pass(p *pacer, work time.Duration) time.Duration {
	const letters = 1000
	time.Sleep(work)
	p.sent(letters)
	began := time.Now()
	if p.due() {
		p.wait(letters / 2)
	}
	return time.Since(began)
}

func TestASiteWaitsUntilTheAnswersCome(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPacer()
		time.AfterFunc(11*time.Millisecond, func() { p.received(100) })
		time.AfterFunc(13*time.Millisecond, func() { p.received(1900) })
		assert.Equal(t, 3*time.Millisecond, pass(p, 10*time.Millisecond))
		assert.Zero(t, pass(p, 10*time.Millisecond), "these were answered ahead")
		assert.Equal(t, longestWait, pass(p, time.Second), "and these never are")
	})
}

func TestOneSidedTrafficLosesLittleToWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := newPacer()
		var waited time.Duration
		for range 1000 {
			waited += pass(p, time.Millisecond)
		}
		assert.Less(t, waited, 20*time.Millisecond)
	})
}
