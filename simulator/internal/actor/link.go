// Package actor has the clients of TV Everywhere: a broker's client of a PDP, a viewer's browser, and an
// app's calls of REST API V2. Scripts, judges, the broker and tests all speak through them.
package actor

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const largestAnswer = 4 << 20

// ErrTooLarge is the error of an answer whose body is over the limit.
var ErrTooLarge = errors.New("the answer is over the limit of 4 MiB")

// Request is an HTTP request as a value.
type Request struct {
	Method, URL string
	Header      http.Header
	Body        []byte
}

// Get returns a request with no body.
func Get(target string) Request {
	return Request{Method: http.MethodGet, URL: target, Header: http.Header{}}
}

// PostForm returns a request that submits a form.
func PostForm(target string, form url.Values) Request {
	return post(target, "application/x-www-form-urlencoded", []byte(form.Encode()))
}

func post(target, contentType string, body []byte) Request {
	return Request{Method: http.MethodPost, URL: target, Header: http.Header{"Content-Type": {contentType}}, Body: body}
}

// Exchange is a request and as much of its answer as came. It holds credentials as they were sent.
type Exchange struct {
	Request     *http.Request
	RequestBody []byte
	// Status is 0 when no answer began.
	Status int
	Header http.Header
	Body   []byte
	Took   time.Duration
}

// StatusError is an answer whose HTTP status is not the one wanted.
type StatusError int

func (e StatusError) Error() string {
	return strings.TrimSpace("HTTP " + strconv.Itoa(int(e)) + " " + http.StatusText(int(e)))
}

// UnreadableError is an answer that does not follow its protocol.
type UnreadableError struct{ Cause error }

func (e UnreadableError) Error() string { return e.Cause.Error() }

func (e UnreadableError) Unwrap() error { return e.Cause }

// Link is how an actor's requests travel.
type Link struct {
	// Transport is usually from [Network] or [Local].
	Transport http.RoundTripper
	// Header goes with every request, in place of the request's own of the same name.
	Header http.Header
	// Observe, unless it is nil, is told of each exchange, also of one that failed.
	Observe func(*Exchange)
}

// Network returns a transport that uses no proxy, and makes a connection for each request: on a
// reused one net/http would quietly send a failed request again, and so hide a fault.
func Network(config *tls.Config) *http.Transport {
	return &http.Transport{DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10, TLSClientConfig: config}
}

// Send makes one request, and follows no redirect. A user and password in the URL are sent as basic
// authentication. The exchange is never nil: beside an error it has what came before it.
func (l Link) Send(ctx context.Context, r Request) (*Exchange, error) {
	x := &Exchange{RequestBody: r.Body}
	request, err := http.NewRequestWithContext(ctx, r.Method, r.URL, bytes.NewReader(r.Body))
	if malformed, ok := errors.AsType[*url.Error](err); ok {
		err = malformed.Err // without the URL, which may hold a password
	}
	if err != nil {
		return x, err
	}
	if user := request.URL.User; user != nil {
		password, _ := user.Password()
		request.SetBasicAuth(user.Username(), password)
	}
	maps.Copy(request.Header, r.Header)
	maps.Copy(request.Header, l.Header)
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
		request.Header.Del("Host")
	}
	x.Request = request
	started := time.Now()
	err = x.receive(l.Transport)
	x.Took = time.Since(started)
	if l.Observe != nil {
		l.Observe(x)
	}
	return x, err
}

func (x *Exchange) receive(transport http.RoundTripper) error {
	response, err := transport.RoundTrip(x.Request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	x.Status, x.Header = response.StatusCode, response.Header
	x.Body, err = limits.ReadAll(response.Body, response.ContentLength, largestAnswer)
	if errors.Is(err, limits.ErrTooLarge) {
		return ErrTooLarge
	}
	return err
}
