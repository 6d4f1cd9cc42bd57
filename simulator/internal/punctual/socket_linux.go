package punctual

import (
	"errors"
	"io"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// stampArrivals asks the kernel to say with each read when the data came. Accepted sockets inherit
// that. Where the kernel refuses, reads come without a stamp.
func stampArrivals(listener *net.TCPListener) {
	if raw, err := listener.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1) })
	}
}

// socket does what a [net.TCPConn] cannot: it reads with the kernel's stamps, and writes without waiting.
type socket struct {
	tcp *net.TCPConn
	raw syscall.RawConn
	// stamp is that of the latest data, in nanoseconds of Unix time, or 0.
	stamp atomic.Int64

	// A read's arguments and results stand here, since a closure over them would be allocated for each.
	reading sync.Mutex
	attempt func(fd uintptr) (done bool)
	into    []byte
	count   int
	errno   unix.Errno
}

func newSocket(tcp *net.TCPConn) *socket {
	s := &socket{tcp: tcp}
	s.raw, _ = tcp.SyscallConn() // it fails only for a TCPConn that was never opened
	s.attempt = s.receive
	return s
}

// Read has the errors of a TCPConn's, which net/http tells apart by their Op.
func (s *socket) Read(p []byte) (int, error) {
	if len(p) == 0 {
		return s.tcp.Read(p)
	}
	s.reading.Lock()
	defer s.reading.Unlock()
	s.into = p
	err := s.raw.Read(s.attempt)
	s.into = nil
	switch {
	case err != nil:
		if failed, ok := errors.AsType[*net.OpError](err); ok {
			failed.Op = "read"
		}
		return 0, err
	case s.errno != 0:
		return 0, &net.OpError{Op: "read", Net: "tcp", Source: s.tcp.LocalAddr(), Addr: s.tcp.RemoteAddr(), Err: os.NewSyscallError("read", s.errno)}
	case s.count == 0:
		return 0, io.EOF
	}
	return s.count, nil
}

// receive makes the system call itself, as [unix.Recvmsg] allocates room for a sender's address each time.
func (s *socket) receive(fd uintptr) (done bool) {
	var control struct {
		unix.Cmsghdr
		stamp unix.Timespec
	}
	data := unix.Iovec{Base: &s.into[0]}
	data.SetLen(len(s.into))
	message := unix.Msghdr{Iov: &data, Iovlen: 1, Control: (*byte)(unsafe.Pointer(&control))}
	message.SetControllen(int(unsafe.Sizeof(control)))
	var n uintptr
	for s.errno = unix.EINTR; s.errno == unix.EINTR; {
		n, _, s.errno = unix.Syscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&message)), 0)
	}
	if s.count = int(n); s.errno == 0 && n > 0 {
		if control.Level != unix.SOL_SOCKET || control.Type != unix.SCM_TIMESTAMPNS {
			control.stamp = unix.Timespec{}
		}
		s.stamp.Store(control.stamp.Nano())
		tellRaceDetector(fd)
	}
	return s.errno != unix.EAGAIN
}

func (s *socket) lastArrival() (at time.Time, known bool) {
	stamp := s.stamp.Load()
	return time.Unix(0, stamp), stamp != 0
}

// offer writes as much as the socket takes at once. An error shows again when the rest is written.
func (s *socket) offer(p []byte) (n int) {
	_ = s.raw.Write(func(fd uintptr) (done bool) {
		n, _ = syscall.Write(int(fd), p)
		return true
	})
	return max(0, n)
}
