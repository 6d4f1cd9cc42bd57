package broker

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Error refuses a call, or one resource of it.
type Error struct {
	Code scenarios.ErrorCode
	// Cause tells a developer what exactly went wrong.
	Cause string
	// Message is the MVPD's own, which an app may show to the viewer.
	Message string
	// TokenExpired marks the refusal of an access token whose client may get another.
	TokenExpired bool
	// Declined marks an MVPD's sound answer to a login, which says no.
	Declined bool
}

func (e *Error) Error() string { return string(e.Code) + ": " + cmp.Or(e.Cause, e.Message) }

// Fail returns an error with a code and a cause.
func Fail(code scenarios.ErrorCode, format string, args ...any) *Error {
	return &Error{Code: code, Cause: fmt.Sprintf(format, args...)}
}

// ErrorOf gives any error a code.
func ErrorOf(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return &Error{Code: InternalError, Cause: err.Error()}
}

// full is the error for one more of something that the broker must never forget.
func full(things string) *Error {
	return Fail(InternalError, "The simulator holds %d %s, which is its limit: POST /_sim/reset makes room.", maxStored, things)
}

func (e *Error) action() Action { return Meanings[e.Code].Action }
