package limits

import (
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"
)

const (
	maxConnections = 16_000
	// Up to fewConnections nothing is refused: so few cannot be what fills the memory.
	fewConnections = 64

	// These are percentages of the memory limit. The gap between the last two keeps the control API open while requests hang.
	cutFrom  = 70 // connections whose clients have stopped reading are closed
	busyFrom = 75 // requests to the MVPDs and the broker are refused
	shutFrom = 85 // all requests are refused

	tooMany = "The limit is 16,000 connections at once. Close some, and try again."
	// shortOfMemory is the refusal when the gate is busy.
	shortOfMemory = "Its scenarios, a reload or the requests under way have brought the simulator near its memory limit. " +
		"Try again, use fewer connections, or give it more memory."
)

// gate counts the connections of its listeners together.
type gate struct {
	gauge   *gauge
	most    int64
	open    atomic.Int64
	logger  *slog.Logger
	warning Pace

	mu    sync.Mutex
	conns map[*conn]struct{}
}

// newGate returns a gate with no connections.
func newGate(gauge *gauge, logger *slog.Logger) *gate {
	return &gate{gauge: gauge, logger: logger, most: maxConnections, conns: map[*conn]struct{}{}}
}

// past reports whether a crowd of connections has filled so much of the memory limit. The caller then
// refuses something, so it warns, at most once a minute.
func (g *gate) past(percent int) bool {
	if g.open.Load() <= fewConnections || g.gauge.percent() < percent {
		return false
	}
	if g.warning.Due(time.Minute) {
		g.logger.Warn("refusing requests near the memory limit: give the simulator more memory, or use fewer connections",
			"connections", g.open.Load(), "percent", g.gauge.percent())
	}
	return true
}

// Listener returns one whose connections pass the gate. Their server must report to [Track].
func (g *gate) Listener(inner net.Listener) net.Listener {
	closed := make(chan struct{})
	if g.gauge.limited() {
		go g.watch(closed)
	}
	return &listener{inner, g, sync.OnceFunc(func() { close(closed) })}
}

func (g *gate) watch(closed <-chan struct{}) {
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-closed:
			return
		case <-ticker.C:
		}
		if g.open.Load() > 0 && g.gauge.percent() >= cutFrom && (g.cutStalled() || g.open.Load() > fewConnections) {
			g.gauge.refresh()
		}
	}
}

// cutStalled closes the connections whose clients have stopped reading. Their unsent answers keep
// memory alive that no budget counts, such as entries that the journal has since dropped.
func (g *gate) cutStalled() (cut bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for c := range g.conns {
		if c.stalled() {
			cut = true
			_ = c.Conn.Close() // the server then fails to write, and closes it in full
		}
	}
	return cut
}

type listener struct {
	net.Listener
	gate *gate
	stop func()
}

func (l *listener) Accept() (net.Conn, error) {
	for g := l.gate; ; {
		inner, err := l.Listener.Accept()
		switch {
		case err != nil:
			return nil, err
		case g.open.Load() >= g.most:
			turnAway(inner, tooMany)
		case g.past(shutFrom):
			turnAway(inner, shortOfMemory)
		default:
			return g.admit(inner), nil
		}
	}
}

func (l *listener) Close() error {
	l.stop()
	return l.Listener.Close()
}

func (g *gate) admit(inner net.Conn) *conn {
	c := &conn{Conn: inner, gate: g}
	g.mu.Lock()
	defer g.mu.Unlock()
	g.conns[c] = struct{}{}
	g.open.Store(int64(len(g.conns)))
	return c
}

func (g *gate) forget(c *conn) {
	g.mu.Lock()
	defer g.mu.Unlock()
	delete(g.conns, c)
	g.open.Store(int64(len(g.conns)))
}
