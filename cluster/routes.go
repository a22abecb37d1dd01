package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"

	"google.golang.org/protobuf/proto"

	"github.com/discsp/discsp/cluster/internal/link"
	"github.com/discsp/discsp/cluster/internal/queue"
	"github.com/discsp/discsp/cluster/internal/record"
	"github.com/discsp/discsp/internal/host"
	"github.com/discsp/discsp/internal/protocol"
	"github.com/discsp/discsp/problem"
)

// mostNodes bounds a run, in which every node may need a link to every other.
const mostNodes = 1000

// routes say where each agent is. They are replaced, never changed.
type routes struct {
	siteOf []int32 // by address; a position in sites
	sites  []route
}

type route struct {
	node int32
	port host.Port // nil on another node
}

var errPlaces = errors.New("the places of the agents are impossible")

func newRoutes(place *protocol.Place, nodes int) (*routes, error) {
	r, addresses := new(routes), 0
	for _, site := range place.GetSites() {
		addresses += len(site.GetAddresses())
	}
	r.siteOf = slices.Repeat([]int32{-1}, addresses)
	for i, site := range place.GetSites() {
		if site.GetNode() < 0 || int(site.GetNode()) >= nodes {
			return nil, errPlaces
		}
		r.sites = append(r.sites, route{node: site.GetNode()})
		for _, address := range site.GetAddresses() {
			if address < 0 || int(address) >= addresses || r.siteOf[address] >= 0 {
				return nil, errPlaces
			}
			r.siteOf[address] = int32(i)
		}
	}
	return r, nil
}

// match keeps a caller from sending one party's messages to another.
func (r *routes) match(addresses [][]int32) error {
	for node, own := range addresses {
		for _, address := range own {
			if !r.on(problem.Address(address), int32(node)) {
				return errPlaces
			}
		}
	}
	return nil
}

func (r *routes) on(address problem.Address, node int32) bool {
	return int(address) < len(r.siteOf) && r.sites[r.siteOf[address]].node == node
}

// neighbour is an attempt's link to another node.
type neighbour struct {
	link   *link.Link
	reader record.Reader
	// notes has a party's messages, and last of all why the link broke.
	notes *queue.Queue[arrival]
}

type arrival struct {
	message proto.Message
	err     error
}

type brokenLink struct {
	node    int32
	address string
	cause   error
}

func (b *brokenLink) Error() string { return fmt.Sprintf("its link to %s: %v", b.address, b.cause) }
func (b *brokenLink) Unwrap() error { return b.cause }

// connect opens a link to every other node. One that is never used costs no connection.
func (a *attempt) connect() error {
	nodes, self := a.roster.GetNodes(), a.roster.GetSelf()
	if self < 0 || int(self) >= len(nodes) || len(nodes) > mostNodes+1 {
		return fmt.Errorf("it cannot be node %d of %d", self, len(nodes))
	}
	a.peers = make([]*neighbour, len(nodes))
	for node := range int32(len(nodes)) {
		if node != self {
			if err := a.meet(node, nodes[node]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (a *attempt) meet(node int32, entry *protocol.NodeEntry) error {
	host, port, err := net.SplitHostPort(entry.GetAddress())
	if err != nil {
		return err
	}
	self, peer := a.roster.GetSelf(), &neighbour{notes: queue.New[arrival]()}
	address := net.JoinHostPort(cmp.Or(host, a.callerHost), port)
	peer.link, err = a.station.Open(link.Spec{
		Name:    fmt.Sprintf("run/%s/%d/%d-%d", a.hello.GetRun(), a.number, min(node, self), max(node, self)),
		Address: address, Names: append([]string{entry.GetIdentity()}, entry.GetOutline().GetAgents()...),
		Deliver: func(data []byte) error { return a.deliver(node, peer, data) },
		Broken: func(cause error) {
			err := &brokenLink{node, address, cause}
			peer.notes.Push(arrival{err: err})
			if a.lasting.Err() == nil {
				a.fail(err)
			}
		},
	})
	if err == nil {
		a.peers[node] = peer
		context.AfterFunc(a.lasting, func() { peer.link.Close("it left the run") })
	}
	return err
}

// deliver takes a record from another node.
func (a *attempt) deliver(node int32, peer *neighbour, data []byte) error {
	if !record.IsMail(data) {
		_, message, err := peer.reader.Note(data)
		peer.notes.Push(arrival{message, err})
		return err
	}
	envelope, to, err := peer.reader.Mail(data)
	r := a.routes.Load()
	if err != nil || r == nil {
		return err
	}
	if !r.on(envelope.From, node) || int(envelope.Phase) >= a.plan.Phases() {
		return fmt.Errorf("it sent a message as address %d in phase %d, which is not its own", envelope.From, envelope.Phase)
	}
	for _, address := range to {
		if int(address) >= len(r.siteOf) {
			return fmt.Errorf("it sent a message to address %d, which no agent has", address)
		}
	}
	// A node that has the new routes can send an old epoch's message to a site that
	// is not here yet. It would be ignored there too.
	site := r.siteOf[to[0]]
	apart := slices.ContainsFunc(to, func(address problem.Address) bool { return r.siteOf[address] != site })
	if port := r.sites[site].port; port != nil && !apart {
		port.Import(envelope, to)
	}
	return nil
}

// scratch is the space that one export needs.
type scratch struct {
	envelope     host.Envelope
	to           []problem.Address
	body, record []byte
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// export implements host.Posting.Export. A message is encoded once, and crosses
// to each site once, however many receivers it has there.
func (a *attempt) export(envelope host.Envelope, to []problem.Address) {
	r, s := a.routes.Load(), scratches.Get().(*scratch)
	defer scratches.Put(s)
	s.envelope, s.to, s.body = envelope, s.to[:0], s.body[:0]
	for _, address := range to {
		if r.siteOf[address] != r.siteOf[envelope.From] {
			s.to = append(s.to, address)
		}
	}
	if len(s.to) > 1 {
		slices.SortFunc(s.to, func(x, y problem.Address) int { return int(r.siteOf[x] - r.siteOf[y]) })
	}
	for rest := s.to; len(rest) > 0; {
		site, n := r.siteOf[rest[0]], 1
		for n < len(rest) && r.siteOf[rest[n]] == site {
			n++
		}
		if route := r.sites[site]; route.port != nil {
			route.port.Import(&s.envelope, rest[:n])
		} else {
			a.peers[route.node].link.Pace(s.encode(rest[:n]))
		}
		rest = rest[n:]
	}
}

// encode panics on a message that cannot be sent, which is the fault of the
// agent that it is called for.
func (s *scratch) encode(to []problem.Address) []byte {
	if len(s.body) == 0 {
		var err error
		if s.body, err = record.AppendBody(s.body, s.envelope.Body); err != nil {
			panic(err)
		}
	}
	s.record = record.AppendMail(s.record[:0], &s.envelope, to, s.body)
	return s.record
}
