package fault

import (
	"cmp"
	"net/http"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func httpStatus(reply *Reply, failure scenarios.Failure) {
	reply.replace(failure.Status, "text/plain; charset=utf-8", cmp.Or(failure.Body, http.StatusText(failure.Status)+"\n"))
	// The body is a user's text, served from the control API's origin: it must never run as script.
	reply.Header.Set("X-Content-Type-Options", "nosniff")
	reply.Header.Set("Content-Security-Policy", "sandbox; default-src 'none'")
	if wait := time.Duration(failure.RetryAfter); wait > 0 {
		reply.Header.Set("Retry-After", strconv.FormatInt(int64((wait+time.Second-1)/time.Second), 10))
	}
	if failure.Status == http.StatusNoContent || failure.Status == http.StatusNotModified {
		reply.Body = nil
	}
}
