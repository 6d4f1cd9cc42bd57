package limits

import (
	"runtime"
	"sync/atomic"
)

const (
	// SmallAnswer is the most that an answer may have and not count towards maxAnswers.
	SmallAnswer = 16 << 10
	maxAnswers  = 32 << 20
	// TreePerByte is what parsing YAML, or parsing and signing XML, takes at worst for each byte of the text.
	TreePerByte = 160
	// AnswersFull is the refusal when [Room.Hold] fails.
	AnswersFull = "Large answers under way already hold the limit of 32 MiB. Try again."
)

// Lane lets a fixed number of jobs run at once, in the order in which they came.
type Lane chan struct{}

// Enter waits for a turn. The job must not wait on a client until it calls [Lane.Leave].
func (l Lane) Enter() { l <- struct{}{} }

// Leave ends a turn.
func (l Lane) Leave() { <-l }

// Work bounds what the requests of a process build and hold at once. Reading XML, signing it and
// writing JSON all take many times the text's size, and running more of that at once makes none of it quicker.
type Work struct {
	// Large and Medium are for requests to an MVPD or the broker, and Large for uploads too. The others are for the control API.
	Large, Medium, Listings, Paths, Entries Lane

	Gauge *Gauge
	// The control API has room of its own, so that it can show and end the requests that hang.
	Answers, ControlAnswers Room
}

// Room counts the bytes of large answers.
type Room struct{ held atomic.Int64 }

// NewWork returns one with nothing under way.
func NewWork() *Work {
	return &Work{
		Gauge: NewGauge(), Large: make(Lane, 1), Medium: make(Lane, min(runtime.GOMAXPROCS(0), 16)),
		Listings: make(Lane, 1), Paths: make(Lane, 1), Entries: make(Lane, 2),
	}
}

// Hold counts an answer that has grown from one size to another, or reports that it does not fit. One alone always does.
func (r *Room) Hold(from, to int) bool {
	if held := r.held.Add(int64(to - from)); held > maxAnswers && held > int64(to) {
		r.Release(to - from)
		return false
	}
	return true
}

// Release gives back what [Room.Hold] counted.
func (r *Room) Release(bytes int) { r.held.Add(-int64(bytes)) }
