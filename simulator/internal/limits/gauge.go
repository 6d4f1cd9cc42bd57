package limits

import (
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// gauge tells how near the process is to Go's memory limit. Each store and each kind of request has
// a bound of its own, but their sum is more than a small container has.
type gauge struct {
	limit               int64
	used                atomic.Int64
	reading, collecting Pace
}

// newGauge returns a gauge of the limit that is now in force. With none, it always reads zero.
func newGauge() *gauge { return &gauge{limit: debug.SetMemoryLimit(-1)} }

// limited reports whether there is a limit.
func (g *gauge) limited() bool { return g.limit > 0 && g.limit < math.MaxInt64 }

// percent returns the part of the limit that is in use, garbage aside.
func (g *gauge) percent() int {
	if !g.limited() {
		return 0
	}
	const fresh = 2 * time.Millisecond
	if g.reading.Due(fresh) {
		g.read()
	}
	return int(g.used.Load() / (g.limit/100 + 1))
}

// refresh starts a collection, unless it did so just now. Only that shows memory to have become free,
// and a process that refuses all work starts none by itself.
func (g *gauge) refresh() {
	if g.collecting.Due(time.Second) {
		go runtime.GC()
	}
}

// fits reports whether so many bytes more stay within the limit. It may wait for a collection.
func (g *gauge) fits(bytes int64) bool {
	// An estimate for the worst case must not rule out all work under a low limit.
	room := g.limit - min(bytes, g.limit/5*2)
	if !g.limited() || g.read() <= room {
		return true
	}
	runtime.GC()
	return g.read() <= room
}

func (g *gauge) read() (used int64) {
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
