package limits

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"
)

// errShortOfMemory is the error of a read that the gate has refused.
var errShortOfMemory = errors.New("the simulator is near its memory limit")

type conn struct {
	net.Conn
	gate *gate
	// serving is set from the end of a request's headers to the end of its answer.
	serving atomic.Bool
	// writes goes up at the start and at the end of each write, so it is odd during one.
	// seen is its value at the last call of stalled, and is guarded by the gate's lock.
	writes atomic.Uint64
	seen   uint64
}

// Track is for [http.Server.ConnState]. It ignores connections that passed no gate.
func Track(tracked net.Conn, state http.ConnState) {
	if secure, ok := tracked.(*tls.Conn); ok {
		tracked = secure.NetConn()
	}
	if c, ok := tracked.(*conn); ok {
		c.serving.Store(state != http.StateNew && state != http.StateIdle)
	}
}

// Read looks at the memory as data arrives, since thousands of connections may open first and send later.
func (c *conn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	if n == 0 || !c.gate.past(shutFrom) {
		return n, err
	}
	if !c.serving.Load() {
		turnAway(c.Conn, shortOfMemory)
	}
	return 0, errShortOfMemory
}

func (c *conn) Write(p []byte) (int, error) {
	c.writes.Add(1)
	defer c.writes.Add(1)
	return c.Conn.Write(p)
}

// stalled reports whether one write has waited for the client since the last call.
func (c *conn) stalled() bool {
	before := c.seen
	c.seen = c.writes.Load()
	return c.seen == before && before%2 == 1
}

func (c *conn) Close() error {
	c.gate.forget(c)
	return c.Conn.Close()
}

// SetLinger is for the fault that resets the connection.
func (c *conn) SetLinger(seconds int) error {
	if socket, ok := c.Conn.(interface{ SetLinger(seconds int) error }); ok {
		return socket.SetLinger(seconds)
	}
	return nil
}

// CloseWrite lets the server end a connection without a reset, as it does with a bare socket.
func (c *conn) CloseWrite() error {
	if socket, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return socket.CloseWrite()
	}
	return nil
}

// turnAway answers without reading the request. A TLS client sees only that the connection fails.
func turnAway(c net.Conn, why string) {
	_ = c.SetWriteDeadline(time.Now().Add(time.Second)) // a client that has left is owed nothing
	fmt.Fprintf(c, "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 1\r\n"+
		"Content-Type: text/plain; charset=utf-8\r\nContent-Length: %d\r\n\r\n%s\n", len(why)+1, why)
	c.Close()
}
