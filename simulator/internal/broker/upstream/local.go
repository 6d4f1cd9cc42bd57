package upstream

import (
	"errors"
	"net/http"
)

var errBrokenOff = errors.New("it broke the connection off before its answer was complete")

// sendLocal has one of the simulator's own MVPDs serve a request, within the broker's call. There is no
// socket, so a fault that breaks one aborts the handler instead, and one that waits ends with the request's context.
func (c *Client) sendLocal(request *http.Request) (answer *reply, err error) {
	defer func() {
		switch cause := recover(); cause {
		case nil:
		case http.ErrAbortHandler:
			answer, err = nil, errBrokenOff
		default:
			panic(cause)
		}
	}()
	answer = &reply{header: http.Header{}}
	c.Local.ServeHTTP(answer, request)
	if answer.tooLarge {
		return nil, errTooLarge
	}
	return answer, request.Context().Err()
}
