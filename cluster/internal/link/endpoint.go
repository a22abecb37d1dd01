package link

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"github.com/asynkron/protoactor-go/remote"
	"google.golang.org/grpc"
	"google.golang.org/grpc/keepalive"
)

// ErrExposed is the cause of a refusal to use the network unprotected.
var ErrExposed = errors.New("without --tls, only loopback addresses are allowed, unless you pass --insecure")

// Config describes an endpoint.
type Config struct {
	Listen string
	// TLS serves both ways. Without it, only Insecure allows more than loopback.
	TLS      *tls.Config
	Insecure bool
	// Silence is how long the other end of a link may go unheard.
	Silence time.Duration
	Logger  *slog.Logger
	// Accept, if set, is asked to Open a link that another process is calling. It
	// gets a Spec without callbacks.
	Accept func(*Endpoint, Spec) (*Link, error)
}

func (c *Config) allows(address netip.Addr) bool {
	return c.TLS != nil || c.Insecure || address.IsLoopback()
}

// Endpoint is a listening port with the links that end there.
type Endpoint struct {
	config   Config
	remoting *remoting
	root     *actor.RootContext
	listener net.Listener
	server   *grpc.Server
	hangUp   func() // on every visit

	mutex  sync.Mutex
	links  map[string]*Link // nil once closed
	opened chan struct{}    // closed and replaced when a link opens
}

// Listen opens an endpoint.
func Listen(config Config) (*Endpoint, error) {
	shared, err := sharedRemoting()
	if err != nil {
		return nil, err
	}
	address, err := net.ResolveTCPAddr("tcp", config.Listen)
	if err == nil && !config.allows(address.AddrPort().Addr()) {
		err = ErrExposed
	}
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s: %w", config.Listen, err)
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return nil, err
	}
	e := &Endpoint{
		config: config, remoting: shared, root: shared.system.Root, listener: listener,
		links: map[string]*Link{}, opened: make(chan struct{}),
	}
	open, hangUp := context.WithCancel(context.Background())
	e.hangUp = hangUp
	e.server = grpc.NewServer(
		grpc.Creds(doorman{greet: e.greet}), grpc.ConnectionTimeout(config.Silence),
		grpc.KeepaliveParams(keepalive.ServerParameters{MaxConnectionIdle: config.Silence}),
		grpc.MaxConcurrentStreams(1), grpc.MaxHeaderListSize(8<<10),
		grpc.StaticStreamWindowSize(window), grpc.StaticConnWindowSize(window))
	remote.RegisterRemotingServer(e.server, service{Endpoint: e})
	go e.server.Serve(porch{listener, config.Logger, open}) //nolint:errcheck // it returns when Close stops it
	return e, nil
}

// Address returns the address that is listened on.
func (e *Endpoint) Address() *net.TCPAddr { return e.listener.Addr().(*net.TCPAddr) }

// Open makes this end of a link.
func (e *Endpoint) Open(spec Spec) (*Link, error) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	switch {
	case e.links == nil:
		return nil, net.ErrClosed
	case e.links[spec.Name] != nil:
		return nil, errors.New("the link is open already")
	}
	l := newLink(e, spec)
	e.links[spec.Name] = l
	close(e.opened)
	e.opened = make(chan struct{})
	return l, nil
}

func (e *Endpoint) forget(l *Link) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	delete(e.links, l.spec.Name)
}

func (e *Endpoint) find(name string) (l *Link, opened <-chan struct{}) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	return e.links[name], e.opened
}

// await finds a link whose other end may have been opened first.
func (e *Endpoint) await(ctx context.Context, name string) *Link {
	for {
		l, opened := e.find(name)
		if l != nil {
			return l
		}
		select {
		case <-opened:
		case <-ctx.Done():
			return nil
		}
	}
}

// cutAll returns the links that were open. None carries anything by the time
// that Open fails or an owner is told, or a process that is leaving could report
// the effects as a refusal of the run, or as the fault of another.
func (e *Endpoint) cutAll(cause error) (cut []*Link) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	for _, l := range e.links {
		if l.cut(cause) {
			cut = append(cut, l)
		}
	}
	e.links = nil
	return cut
}

// Close breaks every link, and frees the port.
func (e *Endpoint) Close(reason string) {
	cause := errors.New(reason)
	for _, l := range e.cutAll(cause) {
		l.dismantle()
		l.spec.Broken(cause)
	}
	// The reason needs a moment to reach the other ends, but a silent client must
	// not hold things up.
	defer time.AfterFunc(Heartbeat, e.hangUp).Stop()
	e.server.GracefulStop()
	e.hangUp()
	e.listener.Close()
}
