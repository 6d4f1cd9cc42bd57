// Package punctual keeps injected delays exact while the process is busy. Its connections know when a
// request arrived, and hold a finished answer back until it is due.
package punctual

import (
	"context"
	"errors"
	"net"
	"os"
	"sync/atomic"
	"time"
)

// Listener returns one whose TCP connections are [Conn]s, with one timetable between them.
func Listener(inner net.Listener) net.Listener {
	if tcp, ok := inner.(*net.TCPListener); ok {
		stampArrivals(tcp)
	}
	return &listener{inner, newTimetable()}
}

type listener struct {
	net.Listener
	timetable *timetable
}

func (l *listener) Accept() (net.Conn, error) {
	inner, err := l.Listener.Accept()
	tcp, ok := inner.(*net.TCPConn)
	if !ok || err != nil {
		return inner, err
	}
	return &Conn{TCPConn: tcp, socket: newSocket(tcp), timetable: l.timetable, settled: make(chan outcome, 1)}, nil
}

// Conn is a TCP connection that serves one request at a time.
type Conn struct {
	*net.TCPConn
	socket    *socket
	timetable *timetable
	// next is what Hold left for the coming write.
	next    atomic.Pointer[booking]
	holding atomic.Bool
	settled chan outcome

	// These two are under the timetable's lock.
	queued *booking
	ended  bool
}

// Answer is told what becomes of a held answer. One of its methods is called, once, on any goroutine.
type Answer interface {
	// Sending comes before the first byte leaves. Other answers wait for it, so it must be quick.
	Sending()
	// Abandoned says that the connection ended first.
	Abandoned()
}

type connKey struct{}

// WithConn is for an HTTP server's ConnContext. It looks through layers that have a NetConn method, as TLS does.
func WithConn(ctx context.Context, conn net.Conn) context.Context {
	for {
		switch c := conn.(type) {
		case *Conn:
			return context.WithValue(ctx, connKey{}, c)
		case interface{ NetConn() net.Conn }:
			conn = c.NetConn()
		default:
			return ctx
		}
	}
}

// Of returns the connection of a request's context, or nil if it came through no [Listener].
func Of(ctx context.Context) *Conn {
	c, _ := ctx.Value(connKey{}).(*Conn)
	return c
}

// Arrival returns when the request reached this machine, given when the server took it up. Under
// load it waits in the socket first, and a delay that left that out would be longer than it was told to be.
func (c *Conn) Arrival(takenUp time.Time) time.Time {
	stamp, known := c.socket.lastArrival()
	if !known {
		return takenUp
	}
	// The stamp is of the wall clock, and the result keeps takenUp's monotonic reading.
	return takenUp.Add(min(0, stamp.Sub(takenUp)))
}

// Hold makes the next write wait until due. A client that leaves meanwhile is noticed only by a
// read, and net/http keeps one going.
func (c *Conn) Hold(due time.Time, answer Answer) {
	c.next.Store(&booking{conn: c, due: due, answer: answer})
}

// Abandon gives up the answer that is held, and any later one.
func (c *Conn) Abandon() { c.timetable.cancel(c) }

// Holding reports whether a write is waiting for its time, rather than for the client.
func (c *Conn) Holding() bool { return c.holding.Load() }

func (c *Conn) Read(p []byte) (int, error) {
	n, err := c.socket.Read(p)
	if err != nil && !errors.Is(err, os.ErrDeadlineExceeded) {
		c.Abandon()
	}
	return n, err
}

func (c *Conn) Write(p []byte) (int, error) {
	b := c.next.Swap(nil)
	if b == nil {
		return c.TCPConn.Write(p)
	}
	b.data = p
	c.holding.Store(true)
	result := c.timetable.await(b)
	c.holding.Store(false)
	switch {
	case result.abandoned:
		b.answer.Abandoned()
		// Nothing may follow the gap. Over TLS, even a goodbye would be out of sequence.
		return 0, errors.Join(net.ErrClosed, c.TCPConn.Close())
	case result.sent == len(p):
		return len(p), nil
	}
	n, err := c.TCPConn.Write(p[result.sent:])
	return result.sent + n, err
}

// Close also abandons a held answer.
func (c *Conn) Close() error {
	c.Abandon()
	if unwritten := c.next.Swap(nil); unwritten != nil {
		unwritten.answer.Abandoned()
	}
	return c.TCPConn.Close()
}
