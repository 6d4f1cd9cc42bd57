package limits

import (
	"net/http"
	"sync/atomic"
)

const (
	// An answer up to smallAnswer is never refused. Larger ones share allAnswers.
	smallAnswer, allAnswers = 16 << 10, 32 << 20
	// largestResults bounds the results of one request, which repeat a scenario's texts for each resource.
	largestResults = 8 << 20

	answersFull = "Large answers under way already hold the limit of 32 MiB. Try again."
)

// room counts the bytes of large answers.
type room struct{ used atomic.Int64 }

// grow counts an answer that has grown from one size to another, or reports that it does not fit. One alone always does.
func (r *room) grow(from, to int) bool {
	if used := r.used.Add(int64(to - from)); used > allAnswers && used > int64(to) {
		r.release(to - from)
		return false
	}
	return true
}

func (r *room) release(bytes int) { r.used.Add(-int64(bytes)) }

// ReserveResults makes room for results that have grown to size, and takes the turn that such work needs.
// The error is a [*Refusal] or [ErrAbandoned].
func (u *Usage) ReserveResults(size int) error {
	if size > largestResults {
		return &Refusal{http.StatusUnprocessableEntity, "The results and their explanations are over the limit of 8 MiB. Ask for fewer resources at once."}
	}
	if err := u.ReserveAnswer(size); err != nil {
		return err
	}
	return u.TakeTurn()
}

// ReserveAnswer makes room for an answer until its client has read it. The error is a [*Refusal].
func (u *Usage) ReserveAnswer(size int) error {
	if size <= max(u.answerBytes, smallAnswer) {
		return nil
	}
	if !u.limits.answers.grow(u.answerBytes, size) {
		return &Refusal{http.StatusServiceUnavailable, answersFull}
	}
	u.answerBytes = size
	return nil
}
