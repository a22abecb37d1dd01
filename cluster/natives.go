package cluster

import (
	"sync/atomic"

	"github.com/discsp/discsp/problem"
)

// natives are the addresses that every Place of an attempt has put on this node.
// No other node can have spoken for them, so their messages need no screen.
type natives struct{ byAddress atomic.Pointer[[]bool] }

// narrow must be called before any mail is taken under the routes.
func (n *natives) narrow(r *routes, self int32) {
	first, here := n.byAddress.Load() == nil, make([]bool, len(r.siteOf))
	for address := range problem.Address(len(here)) {
		here[address] = r.on(address, self) && (first || n.has(address))
	}
	n.byAddress.Store(&here)
}

func (n *natives) has(address problem.Address) bool {
	here := n.byAddress.Load()
	return here != nil && int(address) < len(*here) && (*here)[address]
}
