package limits

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// Gauge tells how near the process is to Go's memory limit. Each store and each kind of request has
// a bound of its own, but their sum is more than a small container has.
type Gauge struct {
	limit   int64
	started time.Time
	// readAt and collectedAt count from started.
	used, readAt, collectedAt atomic.Int64
}

// NewGauge returns a gauge of the limit that is now in force. With none, it always reads zero.
func NewGauge() *Gauge { return &Gauge{limit: debug.SetMemoryLimit(-1), started: time.Now()} }

// Limited reports whether there is a limit.
func (g *Gauge) Limited() bool { return g.limit > 0 && g.limit < math.MaxInt64 }

// Percent returns the part of the limit that is in use, garbage aside.
func (g *Gauge) Percent() int {
	if !g.Limited() {
		return 0
	}
	const fresh = 2 * time.Millisecond
	if g.due(&g.readAt, fresh) {
		g.read()
	}
	return int(g.used.Load() / (g.limit/100 + 1))
}

// Refresh starts a collection, unless it did so just now. Only that shows memory to have become free,
// and a process that refuses all work starts none by itself.
func (g *Gauge) Refresh() {
	if g.due(&g.collectedAt, time.Second) {
		go runtime.GC()
	}
}

// Fits reports whether so many bytes more stay within the limit. It may wait for a collection.
func (g *Gauge) Fits(bytes int64) bool {
	// An estimate for the worst case must not rule out all work under a low limit.
	room := g.limit - min(bytes, g.limit/5*2)
	if !g.Limited() || g.read() <= room {
		return true
	}
	runtime.GC()
	return g.read() <= room
}

func (g *Gauge) due(last *atomic.Int64, every time.Duration) bool {
	now, then := int64(time.Since(g.started)), last.Load()
	return (then == 0 || now-then >= int64(every)) && last.CompareAndSwap(then, now)
}

func (g *Gauge) read() (used int64) {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"},
		{Name: "/memory/classes/metadata/other:bytes"}, {Name: "/memory/classes/metadata/mspan/inuse:bytes"},
	}
	metrics.Read(samples)
	for _, sample := range samples {
		used += int64(sample.Value.Uint64())
	}
	g.used.Store(used)
	return used
}
