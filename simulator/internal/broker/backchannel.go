package broker

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

const (
	// localHost names the in-memory listener, in the domain that is reserved for names that never resolve.
	localHost     = "mvpd.invalid"
	largestAnswer = 4 << 20
)

// Backchannel carries the requests of all brokers of a process to outside PDPs.
type Backchannel struct {
	listedToken func(scenario *scenarios.Scenario, subscriber string) string
	outside     *http.Transport
}

// NewBackchannel takes listedToken, which gives the subject-token under which an outside PDP knows a subscriber, or nothing.
func NewBackchannel(listedToken func(*scenarios.Scenario, string) string) *Backchannel {
	// On a reused connection the transport would send a failed request again, and hide the fault.
	return &Backchannel{listedToken, &http.Transport{DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10}}
}

// localURL addresses a route of the call's MVPD over the in-memory listener.
func (c *Call) localURL(route string) string {
	return "http://" + localHost + c.provider.path() + route
}

type reply struct {
	status int
	header http.Header
	body   []byte
}

// send makes one request to an MVPD, with no retry and no redirect. The error is a *failure.
func (c *Call) send(request *http.Request) (*reply, error) {
	settings := c.provider.settings()
	budget := cmp.Or(settings.Budget, 2*settings.Timeout)
	wait, late := time.Duration(settings.Timeout), fail(networkTimeout, "There was no answer within broker.timeout, %s.", settings.Timeout)
	if left := time.Until(c.Entry.Time.Add(time.Duration(budget))); left < wait {
		wait, late = left, fail(overBudget, "The call has used up broker.budget, %s.", budget)
	}
	if wait <= 0 {
		return nil, late
	}
	ctx, cancel := context.WithTimeout(c.Outliving(), wait)
	defer cancel()
	transport := c.Local
	if request.URL.Host != localHost {
		transport = c.broker.backchannel.outside
	}
	request.Header.Set(exchange.TraceHeader, string(c.Entry.Trace))
	request.Header.Set(exchange.RequestorHeader, c.serviceProvider)
	request.Header.Set("User-Agent", "mvpdsim-broker")
	r, err := roundTrip(transport, request.WithContext(ctx))
	switch {
	case err == nil:
		return r, nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return nil, late
	}
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		err = wrapped.Err // the URL may hold a secret
	}
	return nil, fail(networkError, "The exchange with the MVPD failed: %.300s.", err.Error())
}

func roundTrip(transport http.RoundTripper, request *http.Request) (*reply, error) {
	sender := http.Client{Transport: transport, CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }}
	response, err := sender.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, largestAnswer+1))
	if len(body) > largestAnswer {
		err = errors.New("the answer is over the limit of 4 MiB")
	}
	return &reply{response.StatusCode, response.Header, body}, err
}
