package simulator

import (
	"context"
	"net"
	"net/http"
	"sync"
)

// hop carries the broker's requests to the MVPDs of one snapshot. Each goes to a real server over an
// in-memory connection, so that faults of the socket are real and no port is needed.
type hop struct {
	from call
	// serving is read-locked by each request while an MVPD serves it.
	serving sync.RWMutex
}

// end waits for the MVPDs to let go of requests that the broker has given up, so that none outlives its call.
func (h *hop) end() { h.serving.Lock() }

// RoundTrip uses a new connection. On a reused one the transport would send a failed request again, and hide the fault.
func (h *hop) RoundTrip(r *http.Request) (*http.Response, error) {
	transport := http.Transport{DisableKeepAlives: true, DisableCompression: true, DialContext: h.dial}
	return transport.RoundTrip(r)
}

func (h *hop) dial(context.Context, string, string) (net.Conn, error) {
	ours, theirs := net.Pipe()
	server := newServer(h, h.from.process.Logger)
	_ = server.Serve(&oneConnListener{theirs}) // it returns at the second Accept, and goes on serving the first
	return ours, nil
}

func (h *hop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !h.serving.TryRLock() {
		panic(http.ErrAbortHandler)
	}
	defer h.serving.RUnlock()
	c := call{w: w, r: r, process: h.from.process, instance: h.from.instance, snapshot: h.from.snapshot, ownBroker: true}
	c.route(r.URL.EscapedPath())
}

// oneConnListener accepts one connection, which outlives it.
type oneConnListener struct{ conn net.Conn }

func (l *oneConnListener) Accept() (net.Conn, error) {
	conn := l.conn
	if conn == nil {
		return nil, net.ErrClosed
	}
	l.conn = nil
	return conn, nil
}

func (*oneConnListener) Close() error { return nil }

func (*oneConnListener) Addr() net.Addr { return &net.UnixAddr{Net: "pipe"} }
