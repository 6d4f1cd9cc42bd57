package broker

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

const (
	// localHost names the in-memory listener, in the domain that is reserved for names that never resolve.
	localHost     = "mvpd.invalid"
	largestAnswer = 4 << 20
)

// Backchannel carries the requests of all brokers of a process to their MVPDs. Those to a local MVPD go
// to a real server on an in-memory listener, so that faults of the socket are real and no port is needed.
type Backchannel struct {
	newServer   func() *http.Server
	listedToken func(scenario *scenarios.Scenario, subscriber string) string

	local, outside *http.Transport
	listener       *pipeListener
	starting       sync.Once
	server         *http.Server
	serving        sync.WaitGroup
}

// NewBackchannel starts nothing until a broker needs it. listedToken gives the subject-token under
// which an outside PDP knows a subscriber, or nothing.
func NewBackchannel(newServer func() *http.Server, listedToken func(*scenarios.Scenario, string) string) *Backchannel {
	b := &Backchannel{newServer: newServer, listedToken: listedToken, listener: newPipeListener()}
	// On a reused connection the transport would send a failed request again, and hide the fault.
	b.local = &http.Transport{DisableKeepAlives: true, DisableCompression: true, DialContext: b.dialLocal}
	b.outside = &http.Transport{DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: 64 << 10}
	return b
}

func (b *Backchannel) dialLocal(ctx context.Context, _, _ string) (net.Conn, error) {
	b.starting.Do(func() {
		b.server = b.newServer()
		b.server.ConnContext = func(ctx context.Context, _ net.Conn) context.Context { return exchange.MarkOwnBroker(ctx) }
		b.serving.Go(func() { _ = b.server.Serve(b.listener) }) // it returns when the listener is closed
	})
	return b.listener.dial(ctx)
}

// Close stops the in-memory server, once the answers that are nearly due have gone out.
func (b *Backchannel) Close() {
	b.starting.Do(func() {})
	_ = b.listener.Close() // never fails
	if b.server == nil {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	if b.server.Shutdown(ctx) != nil {
		_ = b.server.Close() // only the listener could fail it
	}
	b.serving.Wait()
}

// localURL addresses a route of the call's MVPD over the in-memory listener.
func (c *Call) localURL(route string) string {
	return "http://" + localHost + c.Site.Prefix() + c.provider.path() + route
}

type reply struct {
	status int
	header http.Header
	body   []byte
}

// send makes one request to an MVPD, with no retry and no redirect. The error is a *failure.
func (c *Call) send(request *http.Request) (*reply, error) {
	if c.Entry.ID == 0 {
		c.Publish()
	}
	settings := c.provider.settings()
	budget := cmp.Or(settings.Budget, 2*settings.Timeout)
	wait, late := time.Duration(settings.Timeout), fail(networkTimeout, "There was no answer within broker.timeout, %s.", settings.Timeout)
	if left := time.Until(c.Entry.Time.Add(time.Duration(budget))); left < wait {
		wait, late = left, fail(overBudget, "The call has used up broker.budget, %s.", budget)
	}
	if wait <= 0 {
		return nil, late
	}
	ctx, cancel := context.WithTimeout(c.Request.Context(), wait)
	defer cancel()
	transport := c.broker.backchannel.local
	if request.URL.Host != localHost {
		transport = c.broker.backchannel.outside
		go cancelOnStop(ctx, c.Stopping, cancel)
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

// cancelOnStop is for an outside PDP. A local MVPD ends its own waits when the simulator stops.
func cancelOnStop(ctx context.Context, stopping <-chan struct{}, cancel func()) {
	select {
	case <-stopping:
		cancel()
	case <-ctx.Done():
	}
}

func roundTrip(transport *http.Transport, request *http.Request) (*reply, error) {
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
