package player

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// call is one step at work: it sends the step's requests, and collects the outcome.
type call struct {
	*Stage
	Outcome
	ctx    context.Context
	step   *scenarios.Step
	expect *scenarios.Expectation
	// timeout is for all of the step's requests together.
	timeout time.Duration
	// body is that of the step's latest answer.
	body []byte

	// The rest is for a step through the broker.
	app        actor.App
	programmer actor.Programmer
	provider   scenarios.MVPDID
	device     *device
	// mark is the journal's newest entry before the step, so that the step's own can be told from older ones.
	mark client.EntryID
}

func (c *call) link() actor.Link {
	observe := func(x *actor.Exchange) {
		c.body, c.Status, c.Took = x.Body, x.Status, c.Took+x.Took
		c.showExchange(x)
	}
	return actor.Link{Transport: c.transport, Header: http.Header{"User-Agent": {"mvpdsim-run"}}, Observe: observe}
}

// within gives an actor so much time. The actor's error must go through done.
func (c *call) within(limit time.Duration) (ctx context.Context, done func(error) error) {
	late := broken(scenarios.BrokenTimeout, "no whole answer within %s", scenarios.Duration(c.timeout))
	ctx, cancel := context.WithTimeoutCause(c.ctx, limit, late)
	return ctx, func(err error) error {
		defer cancel()
		if err == nil {
			return nil
		}
		return cmp.Or(context.Cause(ctx), c.breakage(err))
	}
}

// breakage names what a fault did to an answer. Any other error, such as a refused connection, stays as it is.
func (c *call) breakage(err error) error {
	socket, onSocket := errors.AsType[*net.OpError](err)
	reset, ended := onSocket && socket.Op != "dial", errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	switch {
	case errors.As(err, new(*actor.Refusal)):
		return err
	case errors.As(err, new(actor.StatusError)):
		return broken(scenarios.BrokenHTTPError, "%v", err)
	case errors.As(err, new(actor.UnreadableError)), errors.As(err, new(samlmsg.StatusError)), errors.Is(err, actor.ErrTooLarge):
		return broken(scenarios.BrokenUnreadable, "%v", err)
	case errors.As(err, new(actor.UntrustedError)):
		return broken(scenarios.BrokenUntrusted, "%v", err)
	case errors.Is(err, actor.ErrBrokenOff):
		return &BrokenAnswer{Kind: scenarios.BrokenClosed, Detail: err.Error(), socketless: true}
	case (reset || ended) && c.Status != 0:
		return broken(scenarios.BrokenTruncated, "the body ended after %d bytes", len(c.body))
	case reset:
		return broken(scenarios.BrokenReset, "the connection was reset")
	case ended:
		return broken(scenarios.BrokenClosed, "the connection was closed with no answer")
	// net/http has no type for this error.
	case strings.Contains(err.Error(), "malformed HTTP"):
		return broken(scenarios.BrokenNotHTTP, "the answer is not HTTP")
	}
	return err
}
