package actors

import (
	"sync"

	"github.com/discsp/discsp/internal/host"
)

// mostOutbound is how many letters may wait for other sites. A worker that finds
// more exports them at once, and so waits if the network is behind.
const mostOutbound = 1 << 14

// border is where a site's mail leaves for other sites, and theirs comes in.
//
// Letters for other sites wait in a block without agents, which takes its turn in
// the pool's queue. They therefore leave once for each pass over the busy agents:
// in bulk when there is much to do, and at once when there is little, with no timer.
type border struct {
	pool     *pool
	outbound *block
	send     func(mail []host.Envelope)

	exporting sync.Mutex
	leaving   []host.Envelope

	importing sync.Mutex
	sorter    sorter
}

func (b *border) export() {
	b.exporting.Lock()
	defer b.exporting.Unlock()
	b.outbound.mutex.Lock()
	b.leaving, b.outbound.letters = b.outbound.letters, b.leaving[:0]
	b.outbound.mutex.Unlock()

	site := b.pool.site
	for epoch, mail := range host.Runs(b.leaving, epochOf) {
		if site.Halted() {
			return
		}
		ledger := site.Ledger(epoch)
		ledger.Export(len(mail))
		b.send(mail)
		site.Settle(ledger, len(mail))
	}
}

func (b *border) admit(mail []host.Envelope) {
	if b.pool.site.Halted() {
		return
	}
	for epoch, part := range host.Runs(mail, epochOf) {
		b.pool.site.Ledger(epoch).Import(len(part))
	}
	b.importing.Lock()
	defer b.importing.Unlock()
	for i := range mail {
		b.sorter.add(&mail[i], mail[i].To)
	}
	b.sorter.post()
}

func epochOf(letter *host.Envelope) uint32 { return letter.Epoch }
