package punctual

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// listen returns a function that connects, and gives both ends.
func listen(t *testing.T) func() (client *net.TCPConn, server *Conn) {
	inner, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	listener := Listener(inner)
	t.Cleanup(func() { listener.Close() })
	return func() (*net.TCPConn, *Conn) {
		client, err := net.Dial("tcp", listener.Addr().String())
		must(t, err)
		server, err := listener.Accept()
		must(t, err)
		t.Cleanup(func() { client.Close(); server.Close() })
		must(t, client.SetDeadline(time.Now().Add(time.Minute)))
		return client.(*net.TCPConn), server.(*Conn)
	}
}

type fate struct{ sending, abandoned atomic.Int32 }

func (f *fate) Sending()   { f.sending.Add(1) }
func (f *fate) Abandoned() { f.abandoned.Add(1) }

func (f *fate) expect(t *testing.T, sending, abandoned int32) {
	t.Helper()
	if s, a := f.sending.Load(), f.abandoned.Load(); s != sending || a != abandoned {
		t.Errorf("told %d times of sending and %d of abandoning, want %d and %d", s, a, sending, abandoned)
	}
}

// writeHeld returns once the write is waiting, or is past that.
func writeHeld(c *Conn, due time.Time, data []byte) (*fate, <-chan error) {
	f, written := &fate{}, make(chan error, 1)
	c.Hold(due, f)
	go func() {
		_, err := c.Write(data)
		written <- err
	}()
	for !c.Holding() && f.sending.Load()+f.abandoned.Load() == 0 {
		time.Sleep(100 * time.Microsecond)
	}
	return f, written
}

func TestEveryAnswerLeavesOnceAndNeverEarly(t *testing.T) {
	t.Parallel()
	connect, dice := listen(t), rand.New(rand.NewPCG(1, 2))
	// The timer must be brought forward for each of the others.
	_, distant := connect()
	writeHeld(distant, time.Now().Add(time.Hour), []byte("x"))
	var all sync.WaitGroup
	for i := range 200 {
		client, server := connect()
		due := time.Now().Add(time.Duration(dice.IntN(120)-20) * time.Millisecond)
		if i%3 == 0 {
			due = due.Add(time.Duration(i) * time.Minute)
		}
		f, written := writeHeld(server, due, []byte{byte(i)})
		all.Go(func() {
			if time.Until(due) > time.Minute {
				if server.Close(); !errors.Is(<-written, net.ErrClosed) {
					t.Errorf("%d: the write outlasted its connection", i)
				}
				f.expect(t, 0, 1)
				return
			}
			got := make([]byte, 1)
			if _, err := client.Read(got); err != nil || got[0] != byte(i) || time.Now().Before(due) {
				t.Errorf("%d: read %v, %v, with %v to go", i, got, err, time.Until(due))
			}
			f.expect(t, 1, 0)
			if err := <-written; err != nil {
				t.Error(err)
			}
		})
	}
	all.Wait()
}

func TestAClientThatDoesNotReadDelaysNoOtherAndLosesNothing(t *testing.T) {
	t.Parallel()
	connect := listen(t)
	idle, toIdle := connect()
	eager, toEager := connect()
	large := make([]byte, 32<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(large)
	due := time.Now().Add(50 * time.Millisecond)
	_, written := writeHeld(toIdle, due, large)
	writeHeld(toEager, due.Add(time.Millisecond), []byte("x"))
	_, err := eager.Read(make([]byte, 1))
	must(t, err)

	got := make([]byte, len(large))
	_, err = io.ReadFull(idle, got)
	if must(t, errors.Join(err, <-written)); !bytes.Equal(got, large) {
		t.Error("the large answer came changed")
	}
}

func TestAnAnswerIsAbandonedWithItsConnection(t *testing.T) {
	t.Parallel()
	connect, later := listen(t), time.Now().Add(time.Hour)
	leave := func(client net.Conn, server *Conn) {
		client.Close()
		if _, err := server.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
			t.Fatalf("read %v", err)
		}
	}
	for _, leavesFirst := range []bool{false, true} {
		client, server := connect()
		if leavesFirst {
			leave(client, server)
		}
		f, written := writeHeld(server, later, []byte("x"))
		if !leavesFirst {
			leave(client, server)
		}
		if err := <-written; !errors.Is(err, net.ErrClosed) {
			t.Errorf("the write gave %v", err)
		}
		server.Close()
		f.expect(t, 0, 1)
	}

	_, server := connect()
	unwritten := &fate{}
	server.Hold(later, unwritten)
	server.Close()
	server.Close()
	unwritten.expect(t, 0, 1)
}

func TestReadFailsAsATCPConnDoes(t *testing.T) {
	t.Parallel()
	connect := listen(t)
	for name, cause := range map[string]func(*net.TCPConn, *Conn) error{
		"deadline": func(_ *net.TCPConn, server *Conn) error { return server.SetReadDeadline(time.Unix(1, 0)) },
		"closed":   func(_ *net.TCPConn, server *Conn) error { return server.Close() },
		"reset":    func(client *net.TCPConn, _ *Conn) error { return errors.Join(client.SetLinger(0), client.Close()) },
	} {
		var failures [2]*net.OpError
		for i := range failures {
			client, server := connect()
			must(t, cause(client, server))
			_, err := [...]io.Reader{server.TCPConn, server}[i].Read(make([]byte, 1))
			if !errors.As(err, &failures[i]) {
				t.Fatalf("%s: got %v", name, err)
			}
		}
		if want, got := failures[0], failures[1]; got.Op != want.Op || got.Timeout() != want.Timeout() || got.Err.Error() != want.Err.Error() {
			t.Errorf("%s: got %v, want the like of %v", name, got, want)
		}
	}
}

// net/http ends its background read with a deadline after every request.
func TestAReadsDeadlineAbandonsNothing(t *testing.T) {
	t.Parallel()
	_, server := listen(t)()
	must(t, server.SetReadDeadline(time.Unix(1, 0)))
	if _, err := server.Read(make([]byte, 1)); !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("read %v", err)
	}
	f, written := writeHeld(server, time.Now(), []byte("x"))
	must(t, <-written)
	f.expect(t, 1, 0)
}
