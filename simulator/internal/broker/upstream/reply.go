package upstream

import (
	"errors"
	"net/http"
)

const largestAnswer = 4 << 20

var errTooLarge = errors.New("the answer is over the limit of 4 MiB")

// reply is an MVPD's answer, and the [http.ResponseWriter] that a local MVPD writes it on.
type reply struct {
	status   int
	header   http.Header
	body     []byte
	tooLarge bool
}

func (r *reply) Header() http.Header { return r.header }

func (r *reply) WriteHeader(status int) { r.status = status }

func (r *reply) Write(part []byte) (int, error) {
	if len(r.body)+len(part) > largestAnswer {
		r.tooLarge = true
		return 0, errTooLarge
	}
	r.body = append(r.body, part...)
	return len(part), nil
}
