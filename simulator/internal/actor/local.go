package actor

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/http"
)

// ErrBrokenOff is the error of a [Local] handler that aborted its answer.
var ErrBrokenOff = errors.New("it broke the connection off before its answer was complete")

// Local is a transport that has a handler serve each request, in the caller's goroutine and with the request's
// context. There is no socket, so a fault that would break one aborts the handler instead.
type Local struct{ Handler http.Handler }

// RoundTrip implements [http.RoundTripper].
func (l Local) RoundTrip(request *http.Request) (response *http.Response, err error) {
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case http.ErrAbortHandler:
			response, err = nil, ErrBrokenOff
		default:
			panic(cause)
		}
	}()
	if request.Body == nil {
		request.Body = http.NoBody // as a server's requests always have one
	}
	answer := &recorder{header: http.Header{}}
	l.Handler.ServeHTTP(answer, request)
	if err := cmp.Or(answer.err, request.Context().Err()); err != nil {
		return nil, err
	}
	return &http.Response{
		StatusCode: cmp.Or(answer.status, http.StatusOK), Header: answer.header, ContentLength: int64(answer.body.Len()), Body: io.NopCloser(&answer.body),
	}, nil
}

// recorder is the [http.ResponseWriter] of a local handler. Unlike httptest's, it stops an endless answer.
type recorder struct {
	status int
	header http.Header
	body   bytes.Buffer
	err    error
}

func (r *recorder) Header() http.Header { return r.header }

func (r *recorder) WriteHeader(status int) { r.status = status }

func (r *recorder) Write(part []byte) (int, error) {
	if r.body.Len()+len(part) > largestAnswer {
		r.err = ErrTooLarge
		return 0, r.err
	}
	return r.body.Write(part)
}
