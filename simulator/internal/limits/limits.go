// Package limits bounds what clients can make the simulator take up: the size of a body, the number of
// connections, large work at once, and the entries of a [Store]. Each is a number that is checked before the work.
package limits

import (
	"net/http"
	"time"
)

// Refusal is the answer to a request that is past a limit.
type Refusal struct {
	Status int
	Detail string
}

func (r *Refusal) Error() string { return r.Detail }

// TooMany is the refusal of a control call that would take the process past a limit.
func TooMany(detail string) error { return &Refusal{http.StatusTooManyRequests, detail} }

// WriteTimeout is how long a client may take to read an answer.
const WriteTimeout = time.Minute

// RenewDeadline follows a wait, since the server's write deadline has been running since the request came.
func RenewDeadline(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(WriteTimeout)) // not every writer has one
}
