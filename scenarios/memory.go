package scenarios

import (
	"fmt"
	"io"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// memoryWatch ends a load that would take the process past [Loader.MemoryLimit], where a kernel would
// end the process with no word. What a text costs depends too much on its shape to be told beforehand.
// A nil one watches nothing.
type memoryWatch struct {
	limit int64
	// file is what is being loaded.
	file   string
	steps  int
	looked time.Time
	// first and allocated are the process's total at the start and at the last look.
	first, allocated int64
	// leap is the most that it grew between two looks.
	leap int64
}

// shortOfMemory is the panic that unwinds such a load, out of the YAML parser too.
type shortOfMemory struct{ Mistake }

func newMemoryWatch(limit int64, file string) *memoryWatch {
	if limit <= 0 {
		return nil
	}
	_, allocated := readMemory()
	return &memoryWatch{limit: limit, file: file, first: allocated, allocated: allocated}
}

// catchShortage is deferred by a load, and makes the panic its error.
func catchShortage(err *error) {
	switch cause := recover().(type) {
	case nil:
	case shortOfMemory:
		*err = Mistakes{cause.Mistake}
	default:
		panic(cause)
	}
}

// within blames another file, until the function that it returns is called.
func (m *memoryWatch) within(file string) (leave func()) {
	if m == nil {
		return func() {}
	}
	outer := m.file
	m.file = file
	return func() { m.file = outer }
}

// step stands in every loop that builds something for each value or row. A look at each would be slow,
// and one row may take megabytes, so it goes by their number and by the time that they took.
func (m *memoryWatch) step() {
	if m == nil {
		return
	}
	m.steps++
	if m.steps%256 == 0 || time.Since(m.looked) > 100*time.Microsecond {
		m.look(0)
	}
}

// afford comes before one allocation that may be large.
func (m *memoryWatch) afford(bytes int64) {
	if m != nil && bytes >= 64<<10 {
		m.look(bytes)
	}
}

func (m *memoryWatch) look(coming int64) {
	m.looked = time.Now()
	used, allocated := readMemory()
	m.leap, m.allocated = max(m.leap, allocated-m.allocated), allocated+coming
	// A slice that has grown by a leap takes a quarter more for its next. The kernel has needs of its own.
	room := m.limit - m.limit/32 - coming - m.leap/4*5
	// An ordinary scenario is not what fills the memory, and loads however little is left.
	const ordinary = 4 << 20
	if used <= room || m.allocated-m.first < ordinary {
		return
	}
	debug.FreeOSMemory()
	// With next to no room left, the load would go on at one collection a step.
	used, allocated = readMemory()
	if used > room-m.limit/64 {
		panic(shortOfMemory{Mistake{File: m.file, Message: fmt.Sprintf(
			"loading it would pass the memory limit of %d MiB: give the container more memory, or make the file smaller; "+
				"if this was a reload, which needs room beside the running scenario, a restart may do", m.limit>>20)}})
	}
	m.allocated = allocated + coming
}

// readMemory returns what the process holds, garbage included, and all that it has ever allocated.
func readMemory() (used, allocated int64) {
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(samples)
	return int64(samples[0].Value.Uint64() - samples[1].Value.Uint64()), int64(samples[2].Value.Uint64())
}

// watchedReader looks at the memory whenever a parser asks for more text.
type watchedReader struct {
	io.Reader
	memory *memoryWatch
}

func (r watchedReader) Read(p []byte) (int, error) {
	if r.memory == nil {
		return r.Reader.Read(p)
	}
	r.memory.look(0)
	return r.Reader.Read(p[:min(len(p), 2<<10)])
}
