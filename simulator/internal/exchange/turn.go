package exchange

import (
	"net/http"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// Requests up to mediumWork never wait for a turn, and those over largeWork run one at a time.
const (
	mediumWork = 4 << 10
	largeWork  = 64 << 10
)

// admit waits for the turn of a request that is not small, and reports false if it has refused it.
func (x *Exchange) admit() bool {
	if x.takeTurn(); x.Gate.Busy() {
		x.refuseForNow(limits.ShortOfMemory)
		return false
	}
	if len(x.Body) > largeWork && !x.Work.Gauge.Fits(int64(len(x.Body))*limits.TreePerByte) {
		x.refuseForNow("The simulator is too near its memory limit for a request of this size. Try again, or give it more memory.")
		return false
	}
	return true
}

func (x *Exchange) takeTurn() {
	var lane limits.Lane
	switch size := max(len(x.Body)+len(x.Request.URL.RawQuery), x.held); {
	case size > largeWork:
		lane = x.Work.Large
	case size > mediumWork:
		lane = x.Work.Medium
	}
	if lane != nil && lane != x.lane {
		x.endTurn()
		lane.Enter()
		x.lane = lane
		x.line.RenewDeadline()
	}
}

func (x *Exchange) endTurn() {
	if x.lane != nil {
		x.lane.Leave()
		x.lane = nil
	}
}

// Reserve is for a handler whose answer may be far larger than the request. It calls it as the answer
// grows, with the size so far. When it reports false the request has been refused, and the handler just returns.
func (x *Exchange) Reserve(size int) bool {
	if !x.hold(size) {
		return false
	}
	x.takeTurn()
	return true
}

func (x *Exchange) hold(size int) bool {
	if size <= max(x.held, limits.SmallAnswer) {
		return true
	}
	if !x.Work.Answers.Hold(x.held, size) {
		x.refuseForNow(limits.AnswersFull)
		return false
	}
	x.held = size
	return true
}

func (x *Exchange) refuseForNow(why string) {
	// A fault would keep waiting what is refused for want of room.
	x.Entry.Results, x.struck = nil, true
	delete(x.reply.Header, ReasonHeader)
	x.reply.Header.Set("Retry-After", "1")
	x.Refuse(http.StatusServiceUnavailable, why)
}

func (x *Exchange) leave() {
	if x.endTurn(); x.held > 0 {
		x.Work.Answers.Release(x.held)
	}
}
