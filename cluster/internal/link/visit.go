package link

import (
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync/atomic"
	"syscall"

	"google.golang.org/grpc/credentials"

	"github.com/discsp/discsp/cluster/internal/pki"
)

// visit is an incoming connection. One that misbehaves is logged, once.
type visit struct {
	net.Conn
	logger   *slog.Logger
	identity *pki.Identity
	// settled: it has opened a stream as a node would.
	settled, logged atomic.Bool
	// begun: it has sent something. alien: that was not how a node begins.
	// gone: it has hung up.
	begun, alien, gone atomic.Bool
	leave              func() bool
}

// AuthType implements credentials.AuthInfo, by which a stream finds its visit.
func (*visit) AuthType() string { return "discsp" }

// tlsHello is the first byte of a TLS handshake, and preface the start of HTTP/2's.
const tlsHello, preface = 22, "PRI "

// Read implements net.Conn.
func (v *visit) Read(buffer []byte) (int, error) {
	n, err := v.Conn.Read(buffer)
	if n > 0 && !v.begun.Swap(true) {
		v.alien.Store(buffer[0] != tlsHello && !strings.HasPrefix(preface, string(buffer[:min(n, len(preface))])))
	}
	v.notice(err)
	return n, err
}

// Write implements net.Conn.
func (v *visit) Write(data []byte) (int, error) {
	n, err := v.Conn.Write(data)
	v.notice(err)
	return n, err
}

func (v *visit) notice(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE) {
		v.gone.Store(true)
	}
}

// withdrew reports whether it hung up as a node does whose run ends while it dials.
func (v *visit) withdrew() bool { return v.gone.Load() && !v.alien.Load() }

func (v *visit) complain(cause error) {
	if !v.logged.Swap(true) {
		v.logger.Warn("dropped a connection", "from", v.RemoteAddr().String(), "cause", cause.Error())
	}
}

// Close implements net.Conn.
func (v *visit) Close() error {
	if v.leave(); !v.settled.Load() && !v.withdrew() {
		v.complain(errors.New("it did not speak the protocol"))
	}
	return v.Conn.Close()
}

// porch turns each connection into a visit, which ends with the endpoint.
type porch struct {
	net.Listener
	logger *slog.Logger
	open   context.Context
}

// Accept implements net.Listener.
func (p porch) Accept() (net.Conn, error) {
	socket, err := p.Listener.Accept()
	if err != nil {
		return nil, err
	}
	v := &visit{Conn: socket, logger: p.logger}
	v.leave = context.AfterFunc(p.open, func() {
		v.settled.Store(true)
		socket.Close()
	})
	return v, nil
}

// greet does the server's side of the TLS handshake, if there is one.
func (e *Endpoint) greet(socket net.Conn) (net.Conn, *visit, error) {
	v := socket.(*visit)
	if e.config.TLS == nil {
		return v, v, nil
	}
	secured := tls.Server(v, e.config.TLS)
	if err := secured.Handshake(); err != nil {
		if errors.As(err, new(tls.RecordHeaderError)) {
			// A fatal "protocol version" alert, for a caller that forgot --tls.
			_, _ = v.Write([]byte{tlsAlert, 3, 3, 0, 2, 2, 70})
		}
		if !v.withdrew() {
			v.complain(err)
		}
		return nil, nil, err
	}
	v.identity = pki.IdentityOf(secured.ConnectionState())
	return secured, v, nil
}

// doorman makes a greeting into the transport credentials of a gRPC server.
type doorman struct {
	credentials.TransportCredentials // the rest is for clients
	greet                            func(net.Conn) (net.Conn, *visit, error)
}

// ServerHandshake implements credentials.TransportCredentials.
func (d doorman) ServerHandshake(socket net.Conn) (net.Conn, credentials.AuthInfo, error) {
	return d.greet(socket)
}
