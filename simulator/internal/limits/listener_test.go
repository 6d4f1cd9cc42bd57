package limits_test

import (
	"io"
	"net"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

func TestAConnectionPastTheCountIsRefusedUntilOneCloses(t *testing.T) {
	inner, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	listener := limits.Listener(inner, 1)
	defer listener.Close()
	accepted := make(chan net.Conn, 2)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			accepted <- conn
		}
	}()
	dial := func() net.Conn {
		conn, err := net.Dial("tcp", inner.Addr().String())
		testkit.Must(t, err)
		t.Cleanup(func() { conn.Close() })
		return conn
	}
	dial()
	first := <-accepted
	if answer, _ := io.ReadAll(dial()); !strings.HasPrefix(string(answer), "HTTP/1.1 503") || !strings.Contains(string(answer), "limit is 1 ") {
		t.Errorf("the second connection got %q", answer)
	}
	first.Close()
	dial()
	(<-accepted).Close()
}
