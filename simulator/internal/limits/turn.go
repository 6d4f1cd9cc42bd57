package limits

import (
	"bytes"
	"context"
	"errors"
	"net/http"
	"time"
)

// ErrAbandoned ends the wait for a turn when the client leaves or the simulator stops.
var ErrAbandoned = errors.New("the connection ended before the request had its turn")

// queue lets as many jobs run at once as it has capacity, in the order in which they came.
type queue chan struct{}

// Usage is what one request takes up: memory for its body and its answer, and a turn at large work.
type Usage struct {
	limits *Limits
	w      http.ResponseWriter
	r      *http.Request
	// running ends when the simulator stops.
	running context.Context

	// requestSize is that of the body and the query. bodyBytes and answerBytes count towards shared bounds.
	requestSize, bodyBytes, answerBytes int
	// turn is the queue in which the request now has its turn, if any.
	turn queue
}

// Begin starts a request's usage, which must be ended with [Usage.Release].
func (l *Limits) Begin(running context.Context, w http.ResponseWriter, r *http.Request) Usage {
	return Usage{limits: l, w: w, r: r, running: running}
}

// Release gives back all that the request took up.
func (u *Usage) Release() {
	u.EndTurn()
	if u.answerBytes+u.bodyBytes > 0 {
		u.limits.answers.release(u.answerBytes)
		u.limits.bodyBytes.Add(-int64(u.bodyBytes))
		u.answerBytes, u.bodyBytes = 0, 0
	}
}

// Requests and answers up to mediumSize never wait for a turn, and those over largeSize run one at a time.
const mediumSize, largeSize = 4 << 10, 64 << 10

// Admit lets a request to an MVPD or the broker begin its work. The error is a [*Refusal] or [ErrAbandoned].
func (u *Usage) Admit() error {
	if err := u.TakeTurn(); err != nil {
		return err
	}
	if u.limits.past(busyFrom) {
		return &Refusal{http.StatusServiceUnavailable, shortOfMemory}
	}
	if u.requestSize > largeSize && !u.limits.gauge.fits(int64(u.requestSize)*treePerByte) {
		return &Refusal{http.StatusServiceUnavailable, "The simulator is too near its memory limit for a request of this size. Try again, or give it more memory."}
	}
	return nil
}

// TakeTurn waits until a request of this size may work. The error is [ErrAbandoned].
func (u *Usage) TakeTurn() error {
	switch size := max(u.requestSize, u.answerBytes); {
	case size > largeSize:
		return u.enter(u.limits.largeWork)
	case size > mediumSize:
		return u.enter(u.limits.mediumWork)
	}
	return nil
}

// EndTurn lets other requests work. It must come before any wait on a client, a fault or an MVPD.
func (u *Usage) EndTurn() {
	if u.turn != nil {
		<-u.turn
		u.turn = nil
	}
}

func (u *Usage) enter(q queue) error {
	if q == u.turn {
		return nil
	}
	u.EndTurn()
	// A free turn is taken also by a client that has closed its sending side, and still reads.
	select {
	case q <- struct{}{}:
		u.turn = q
		return nil
	default:
	}
	select {
	case q <- struct{}{}:
		u.turn = q
		RenewDeadline(u.w)
		return nil
	case <-u.r.Context().Done():
	case <-u.running.Done():
	}
	return ErrAbandoned
}

// AdmitUpload lets the control API parse a body as YAML. Large ones go one at a time, and only while there is
// memory for that. The error is a [*Refusal] or [ErrAbandoned].
func (u *Usage) AdmitUpload(body []byte) error {
	const (
		small = 16 << 10
		// forAliases is the most that aliases may add.
		forAliases = 32 << 20
	)
	need := int64(treePerByte * len(body))
	if anchor := bytes.IndexByte(body, '&'); anchor >= 0 && bytes.IndexByte(body[anchor:], '*') >= 0 {
		need += forAliases
	}
	if need <= treePerByte*small {
		return u.enter(u.limits.smallUploads)
	}
	if err := u.enter(u.limits.largeWork); err != nil {
		return err
	}
	if !u.limits.gauge.fits(need) {
		return TooMany("the simulator is too near its memory limit to read a text of this size: delete scenarios or sandboxes, or give it more memory")
	}
	return nil
}

// WriteTimeout is how long a client may take to read an answer.
const WriteTimeout = time.Minute

// RenewDeadline follows a wait, since the server's write deadline has been running since the request came.
func RenewDeadline(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(WriteTimeout)) // not every writer has one
}
