package fault

import (
	"context"
	"crypto/tls"
	"net"
	"syscall"
	"time"
)

type socketKey struct{}

// WithSocket is for [http.Server.ConnContext]. It lets [Line.Arrival] ask the kernel.
func WithSocket(ctx context.Context, conn net.Conn) context.Context {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	if socket, ok := conn.(syscall.Conn); ok {
		if raw, err := socket.SyscallConn(); err == nil {
			return context.WithValue(ctx, socketKey{}, raw)
		}
	}
	return ctx
}

// Arrival returns when the request reached this machine, given when the server took it up. Under
// load it waits in the socket first, and a delay that left that out would be longer than it was told to be.
func (l *Line) Arrival(takenUp time.Time) time.Time {
	socket, ok := l.Client.Value(socketKey{}).(syscall.RawConn)
	if !ok {
		return takenUp
	}
	var quiet time.Duration
	_ = socket.Control(func(fd uintptr) { quiet = sinceLastData(fd) }) // a closed socket tells nothing
	if arrived := time.Now().Add(-quiet); arrived.Before(takenUp) {
		return arrived
	}
	return takenUp
}
