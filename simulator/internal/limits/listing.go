package limits

import (
	"net/http"
)

// AdmitListing waits for the turn to build a large answer of the control API. The error is [ErrAbandoned].
func (u *Usage) AdmitListing() error { return u.enter(u.limits.listings) }

// AdmitSearch is for a listing that may have to search for paths, which other listings must not wait for.
func (u *Usage) AdmitSearch() error { return u.enter(u.limits.searches) }

// AdmitEntry waits for the turn to encode a journal entry, since a large one may wake thousands of followers.
func (u *Usage) AdmitEntry() error { return u.enter(u.limits.entries) }

// WriteControlAnswer ends the request's turn, and runs write, which sends size bytes of the control API.
// They count for as long as a slow client makes the process keep them. The error is write's, or a [*Refusal].
func (u *Usage) WriteControlAnswer(size int, write func() error) error {
	u.EndTurn()
	if size > smallAnswer {
		if !u.limits.controlAnswers.grow(0, size) {
			return &Refusal{http.StatusServiceUnavailable, answersFull}
		}
		defer u.limits.controlAnswers.release(size)
		RenewDeadline(u.w)
	}
	return write()
}
