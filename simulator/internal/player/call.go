package player

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// call is one step at work: it sends the step's requests, and collects the outcome.
type call struct {
	*Stage
	Outcome
	// timeout is for all of the step's requests together.
	timeout time.Duration
	// last is the step's latest exchange.
	last *actor.Exchange
}

func (c *call) link() actor.Link {
	observe := func(x *actor.Exchange) {
		c.last, c.Status, c.Took = x, x.Status, c.Took+x.Took
		c.showExchange(x)
	}
	return actor.Link{Transport: c.transport, Header: http.Header{"User-Agent": {"mvpdsim-run"}}, Observe: observe}
}

// attempt gives an actor the time that the step has left.
func (c *call) attempt(ctx context.Context, act func(context.Context) error) error {
	return c.attemptWithin(ctx, c.timeout-c.Took, act)
}

func (c *call) attemptWithin(ctx context.Context, limit time.Duration, act func(context.Context) error) error {
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	switch err := act(limited); {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case limited.Err() != nil:
		return broken(scenarios.BrokenTimeout, "no whole answer within %s", scenarios.Duration(c.timeout))
	default:
		return c.breakage(err)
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
		return broken(scenarios.BrokenTruncated, "the body ended after %d bytes", len(c.last.Body))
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
