// Package upstream is the broker's side of an MVPD's protocols: its XACML, SAML and OAuth clients.
package upstream

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/netip"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
)

// localOrigin is in the domain that is reserved for names that never resolve.
const localOrigin = "http://mvpd.invalid"

// Client speaks to the Caller's MVPD, for one call of an app.
type Client struct {
	*broker.Caller
	// Viewer is the viewer's address.
	Viewer netip.Addr
	// ListedTokens are the viewer's own in the scenario. An outside PDP knows those, and none that a login here gave.
	ListedTokens []string
	// Started is the real time from which broker.budget counts.
	Started time.Time
	// BrowserURL is the base of the simulator's URLs, for a browser.
	BrowserURL string

	// Local serves the simulator's own MVPDs.
	Local http.Handler
	// Context gives the context of a request. It is not called unless one is sent.
	Context func() context.Context
	// Observe is told of each request to an outside PDP.
	Observe func(*exchange.Record)
	Keys    *keys.Store
	Clock   *clock.Clock
}

// path is where a route of the MVPD stands, below a base URL.
func (c *Client) path(route string) string { return "/mvpd/" + string(c.MVPD.Settings.Host.ID) + route }

// issuer is the broker's name in SAML messages.
func (c *Client) issuer() string { return exchange.OwnBroker + "/on-behalf-of/" + c.ServiceProvider }

// timeout returns the context for one answer of the MVPD. When it runs out, its cause is the app's error.
func (c *Client) timeout() (context.Context, context.CancelFunc) {
	settings := c.MVPD.Settings
	budget := cmp.Or(settings.Budget, 2*settings.Timeout)
	if left := time.Until(c.Started.Add(time.Duration(budget))); left < time.Duration(settings.Timeout) {
		return context.WithTimeoutCause(c.Context(), left, broker.Fail(broker.OverBudget, "The call has used up broker.budget, %s.", budget))
	}
	late := broker.Fail(broker.NetworkTimeout, "There was no answer within broker.timeout, %s.", settings.Timeout)
	return context.WithTimeoutCause(c.Context(), time.Duration(settings.Timeout), late)
}

// link leads to the simulator's own MVPDs, and names the call.
func (c *Client) link() actor.Link {
	return actor.Link{
		Transport: actor.Local{Handler: c.Local},
		Header:    http.Header{exchange.TraceHeader: {c.Trace}, exchange.RequestorHeader: {c.ServiceProvider}, "User-Agent": {"mvpdsim-broker"}},
	}
}

// send makes one request. Its error is the app's. Beside an error, the exchange has what came before it.
func send(ctx context.Context, link actor.Link, request actor.Request) (*actor.Exchange, error) {
	if ctx.Err() != nil {
		return &actor.Exchange{}, failure(context.Cause(ctx))
	}
	x, err := link.Send(ctx, request)
	if err != nil {
		return x, failure(cmp.Or(context.Cause(ctx), err))
	}
	return x, nil
}

// failure is the app's error for a request that got no answer.
func failure(err error) *broker.Error {
	if known, ok := errors.AsType[*broker.Error](err); ok {
		return known
	}
	return broker.Fail(broker.NetworkError, "The exchange with the MVPD failed: %.300s.", secret.Text(err.Error()))
}
