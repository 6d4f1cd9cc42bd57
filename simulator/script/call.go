package script

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// longestBody is far above the answer for 1,000 resources.
const longestBody = 16 << 20

// call is one step at work: it sends the step's requests, and collects the answer.
type call struct {
	*stage
	answer
	// timeout is for all of the step's requests together.
	timeout time.Duration
}

// brokenAnswer is an answer that no client could use.
type brokenAnswer struct {
	kind   scenarios.Breakage
	detail string
}

func (b *brokenAnswer) Error() string { return string(b.kind) + " (" + b.detail + ")" }

func broken(kind scenarios.Breakage, format string, args ...any) error {
	return &brokenAnswer{kind, fmt.Sprintf(format, args...)}
}

type request struct {
	method, url string
	header      http.Header
	body        []byte
	// quiet marks a request that only prepares the step. Its time does not count as the step's.
	quiet bool
	// outside is set for a request to broker.pdp_url.
	outside bool
}

type response struct {
	status int
	header http.Header
	body   []byte
}

func (r *response) httpError() error {
	return broken(scenarios.BrokenHTTPError, "%s", strings.TrimSpace("HTTP "+strconv.Itoa(r.status)+" "+http.StatusText(r.status)))
}

// send makes exactly one request, and follows no redirect.
func (c *call) send(ctx context.Context, r request) (*response, error) {
	limit := c.timeout - c.took
	if r.quiet {
		limit = max(c.timeout, patience)
	}
	start := time.Now()
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	out, err := http.NewRequestWithContext(limited, r.method, r.url, bytes.NewReader(r.body))
	if err != nil {
		return nil, err
	}
	maps.Copy(out.Header, r.header)
	out.Header.Set("User-Agent", "mvpdsim-run")
	c.story.message(">", r.method+" "+out.URL.RequestURI(), out.Header, r.body)

	got := &response{}
	in, err := c.roundTrip(out, r.outside)
	if err == nil {
		defer in.Body.Close()
		got.status, got.header = in.StatusCode, in.Header
		got.body, err = io.ReadAll(io.LimitReader(in.Body, longestBody))
		c.story.message("<", in.Proto+" "+in.Status, in.Header, got.body)
	}
	c.status = got.status
	if !r.quiet {
		c.took += time.Since(start)
	}
	switch {
	case err == nil:
		return got, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil:
		return nil, broken(scenarios.BrokenTimeout, "no whole answer within %s", scenarios.Duration(c.timeout))
	}
	return nil, breakage(err, got)
}

// breakage names what a fault did to a connection. Any other error, such as a refused one, stays as it is.
func breakage(err error, got *response) error {
	var socket *net.OpError
	switch {
	case got.status != 0:
		return broken(scenarios.BrokenTruncated, "the body ended after %d bytes", len(got.body))
	case errors.As(err, &socket) && socket.Op != "dial":
		return broken(scenarios.BrokenReset, "the connection was reset")
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return broken(scenarios.BrokenClosed, "the connection was closed with no answer")
	// net/http has no type for this error.
	case strings.Contains(err.Error(), "malformed HTTP"):
		return broken(scenarios.BrokenNotHTTP, "the answer is not HTTP")
	}
	return err
}
