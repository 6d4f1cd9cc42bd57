package fault

import (
	"cmp"
	"net/http"
	"strconv"
	"time"
)

func httpStatus(reply *Reply, effect *Effect) {
	failure := effect.Failure
	reply.replace(failure.Status, "text/plain; charset=utf-8", cmp.Or(failure.Body, http.StatusText(failure.Status)+"\n"))
	reply.forbidScript()
	if wait := time.Duration(failure.RetryAfter); wait > 0 {
		reply.Header.Set("Retry-After", strconv.FormatInt(int64((wait+time.Second-1)/time.Second), 10))
	}
	reply.setStatus(failure.Status)
}

// forbidScript is for a body that is a user's text. It is served from the console's origin, so a
// browser must neither run the script in it nor take it for one. A browser obeys every policy that it gets.
func (r *Reply) forbidScript() {
	r.Header.Set("X-Content-Type-Options", "nosniff")
	r.Header["Content-Security-Policy"] = append([]string{"sandbox; default-src 'none'"}, r.Header["Content-Security-Policy"]...)
}

// setStatus also drops the body, where HTTP allows none.
func (r *Reply) setStatus(status int) {
	r.Status = status
	if status == http.StatusNoContent || status == http.StatusNotModified {
		r.Body = nil
	}
}
