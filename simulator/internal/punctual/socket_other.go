//go:build !linux

package punctual

import (
	"net"
	"time"
)

func stampArrivals(*net.TCPListener) {}

// socket knows no arrival times here, and leaves each write to the connection's own goroutine.
type socket struct{ *net.TCPConn }

func newSocket(tcp *net.TCPConn) *socket { return &socket{tcp} }

func (*socket) lastArrival() (at time.Time, known bool) { return time.Time{}, false }

func (*socket) offer([]byte) int { return 0 }
