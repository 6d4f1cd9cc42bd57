package limits

import (
	"bufio"
	"io"
	"log/slog"
	"net"
	"net/http"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"
)

var unlogged = slog.New(slog.DiscardHandler)

// full returns a gauge of a limit that the process is already past.
func full() *gauge {
	runtime.GC()
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(1 << 10))
	return newGauge()
}

func serve(t *testing.T, g *gate, handler http.HandlerFunc) (dial func() net.Conn) {
	inner, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := &http.Server{Handler: handler, ConnState: Track}
	go func() { _ = server.Serve(g.Listener(inner)) }()
	t.Cleanup(func() { server.Close() })
	return func() net.Conn {
		c, err := net.Dial("tcp", inner.Addr().String())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { c.Close() })
		return c
	}
}

const request = "GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"

func wantAnswer(t *testing.T, c net.Conn, send string, status int, words string) {
	t.Helper()
	if _, err := io.WriteString(c, send); err != nil {
		t.Fatal(err)
	}
	response, err := http.ReadResponse(bufio.NewReader(c), nil)
	if err != nil {
		t.Fatal(err)
	}
	if body, _ := io.ReadAll(response.Body); response.StatusCode != status || !strings.Contains(string(body), words) {
		t.Fatalf("got %s %q, want %d and %q", response.Status, body, status, words)
	}
}

func waitForOpen(t *testing.T, g *gate, count int64) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); g.open.Load() != count; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d connections are open, want %d", g.open.Load(), count)
		}
	}
}

func TestConnectionPastTheCountIsRefusedUntilOneCloses(t *testing.T) {
	g := newGate(newGauge(), unlogged)
	g.most = 2
	dial := serve(t, g, func(http.ResponseWriter, *http.Request) {})
	first := dial()
	wantAnswer(t, dial(), request, 200, "")
	wantAnswer(t, dial(), "", 503, "connections at once")
	first.Close()
	waitForOpen(t, g, 1)
	wantAnswer(t, dial(), request, 200, "")
}

func TestOnlyACrowdIsRefusedForWantOfMemory(t *testing.T) {
	g := newGate(full(), unlogged)
	dial := serve(t, g, func(http.ResponseWriter, *http.Request) {})
	for range fewConnections {
		wantAnswer(t, dial(), request, 200, "")
	}
	if g.past(busyFrom) {
		t.Error("busy with few connections")
	}
	last := dial()
	wantAnswer(t, dial(), "", 503, "memory limit")
	if !g.past(busyFrom) {
		t.Error("not busy with a crowd")
	}
	wantAnswer(t, last, request, 503, "memory limit")
	waitForOpen(t, g, fewConnections)
}

func TestClientThatStopsReadingIsCutWhenMemoryIsShort(t *testing.T) {
	g := newGate(full(), unlogged)
	dial := serve(t, g, func(w http.ResponseWriter, _ *http.Request) {
		for part, err := make([]byte, 1<<20), error(nil); err == nil; {
			_, err = w.Write(part)
		}
	})
	c := dial()
	waitForOpen(t, g, 1)
	if _, err := io.WriteString(c, request); err != nil {
		t.Fatal(err)
	}
	waitForOpen(t, g, 0)
}

func TestRefusalsAreWarnedOfOnceAMinute(t *testing.T) {
	var log strings.Builder
	g := newGate(full(), slog.New(slog.NewTextHandler(&log, nil)))
	g.open.Store(fewConnections + 1)
	for range 100 {
		g.past(busyFrom)
	}
	// The minute may turn meanwhile.
	if warnings := strings.Count(log.String(), "WARN msg=\"refusing requests"); warnings < 1 || warnings > 2 {
		t.Errorf("the log has\n%s", &log)
	}
}
