package limits

import (
	"fmt"
	"net"
	"sync"
	"time"
)

// MostConnections is how many connections a listener keeps open at once.
const MostConnections = 10_000

// Listener refuses the connections that come while the most are open. One that left them waiting, as
// netutil.LimitListener does, would look like a fault of the scenario, and would hide the socket from the real faults.
func Listener(inner net.Listener, most int) net.Listener {
	return &listener{inner, make(chan struct{}, most)}
}

type listener struct {
	net.Listener
	open chan struct{}
}

func (l *listener) Accept() (net.Conn, error) {
	for {
		inner, err := l.Listener.Accept()
		if err != nil {
			return nil, err
		}
		select {
		case l.open <- struct{}{}:
			return &conn{inner, sync.OnceFunc(func() { <-l.open })}, nil
		default:
			turnAway(inner, fmt.Sprintf("The limit is %d connections at once. Close some, and try again.\n", cap(l.open)))
		}
	}
}

// turnAway answers without reading the request. A TLS client sees only that the connection fails.
func turnAway(c net.Conn, why string) {
	_ = c.SetWriteDeadline(time.Now().Add(time.Second)) // a client that has left is owed nothing
	fmt.Fprintf(c, "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\nRetry-After: 1\r\n"+
		"Content-Type: text/plain; charset=utf-8\r\nContent-Length: %d\r\n\r\n%s", len(why), why)
	c.Close()
}

type conn struct {
	net.Conn
	closed func()
}

func (c *conn) Close() error {
	c.closed()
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
