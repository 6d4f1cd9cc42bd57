// Package upstream is the broker's side of an MVPD's protocols: its XACML, SAML and OAuth clients.
package upstream

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// localOrigin is in the domain that is reserved for names that never resolve.
const localOrigin = "http://mvpd.invalid"

// Client speaks to the Caller's MVPD, for one call of an app.
type Client struct {
	*broker.Caller
	Call *exchange.Exchange
}

// path is where a route of the MVPD stands, below a base URL.
func (c *Client) path(route string) string { return "/mvpd/" + string(c.MVPD.Settings.Host.ID) + route }

// browserURL is the base of the simulator's URLs, for a browser.
func (c *Client) browserURL() string { return c.Call.Site.BrowserURL(c.Call.Request) }

// issuer is the broker's name in SAML messages.
func (c *Client) issuer() string { return exchange.OwnBroker + "/on-behalf-of/" + c.ServiceProvider }

func (c *Client) budget() scenarios.Duration {
	return cmp.Or(c.MVPD.Settings.Budget, 2*c.MVPD.Settings.Timeout)
}

func (c *Client) endOfBudget() time.Time { return c.Call.Arrived.Add(time.Duration(c.budget())) }

// timeout returns the context for one answer of the MVPD.
func (c *Client) timeout() (context.Context, context.CancelFunc) {
	return c.Call.Outliving(min(time.Duration(c.MVPD.Settings.Timeout), time.Until(c.endOfBudget())))
}

// link leads to the simulator's own MVPDs, and names the call.
func (c *Client) link() actor.Link {
	return actor.Link{
		Transport: actor.Local{Handler: c.Call.Local},
		Header:    http.Header{exchange.TraceHeader: {c.Trace}, exchange.RequestorHeader: {c.ServiceProvider}, "User-Agent": {"mvpdsim-broker"}},
	}
}

// send makes one request, if there is time left. Its error is the app's. Beside an error, the exchange has what came before it.
func (c *Client) send(ctx context.Context, link actor.Link, request actor.Request) (x *actor.Exchange, err error) {
	if err = ctx.Err(); err == nil {
		x, err = link.Send(ctx, request)
	}
	return x, c.failure(ctx, err)
}

// failure gives the app's error for a request that got no answer. It leaves nil and the app's errors as they are.
func (c *Client) failure(ctx context.Context, err error) error {
	if _, known := errors.AsType[*broker.Error](err); known || err == nil {
		return err
	}
	switch deadline, _ := ctx.Deadline(); {
	case !errors.Is(ctx.Err(), context.DeadlineExceeded):
		return broker.Fail(broker.NetworkError, "The exchange with the MVPD failed: %.300s.", secret.Text(err.Error()))
	case deadline.Before(c.endOfBudget()):
		return broker.Fail(broker.NetworkTimeout, "There was no answer within broker.timeout, %s.", c.MVPD.Settings.Timeout)
	}
	return broker.Fail(broker.OverBudget, "The call has used up broker.budget, %s.", c.budget())
}
