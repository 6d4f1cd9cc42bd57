package broker

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Call is one request to the broker.
type Call struct {
	*exchange.Exchange
	broker *Broker

	// These are set as the call is read.
	serviceProvider string
	provider        *provider
	device          device

	// inBrowser is true for a page that a viewer opens, whose errors are HTML.
	inBrowser bool
	struck    bool
}

// Handler answers a call, or returns the error that refuses it.
type Handler func(*Call) error

// errAnswered ends a call that has its answer, or that a fault leaves without one.
var errAnswered = errors.New("the call needs no further answer")

// Serve runs a handler on an exchange.
func (b *Broker) Serve(x *exchange.Exchange, handler Handler) {
	c := &Call{Exchange: x, broker: b}
	x.Entry.Trace, x.Entry.IP = client.Trace(newUUID()), exchange.ViewerAddress(x.Request)
	x.Header().Set(exchange.TraceHeader, string(x.Entry.Trace))
	x.Header().Set("Cache-Control", "no-store")
	x.Header().Set("X-Content-Type-Options", "nosniff")
	err := handler(c)
	if !c.struck {
		if injected := c.strike(); injected != nil {
			err = injected
		}
	}
	if err != nil && !errors.Is(err, errAnswered) {
		c.refuse(failureOf(err))
	}
}

// strike lets the faults strike. Handlers call it after reading the call, and before changing any state.
func (c *Call) strike(facts ...scenarios.Facts) error {
	c.struck = true
	if !c.Inject(0, facts...) {
		return errAnswered
	}
	if c.Effect.Failure.Kind == scenarios.FailError {
		return fail(c.Effect.Failure.Code, "The fault %q injected this error.", c.Effect.Decisive)
	}
	return nil
}

// admit reads what every call of the API has: its MVPD, if it names one, its service provider and its access token.
func (c *Call) admit(mvpd string) error {
	unknown := c.aim(mvpd)
	if err := c.throttle(); err != nil {
		return err
	}
	if err := c.readServiceProvider(c.Vars["sp"]); err != nil {
		return err
	}
	if err := c.checkAccessToken(); err != nil {
		return err
	}
	if unknown != nil {
		return unknown
	}
	return c.checkIntegration()
}

// admitDevice is admit for the calls that also name their device.
func (c *Call) admitDevice(mvpd string) (err error) {
	if err = c.admit(mvpd); err == nil {
		c.device, err = readDevice(c.Request.Header)
	}
	return err
}

func (c *Call) readServiceProvider(name string) error {
	if err := CheckServiceProvider(name); err != nil {
		return fail(invalidServiceProvider, "%v.", err)
	}
	c.serviceProvider = strings.Clone(name)
	c.Entry.Requestor = c.serviceProvider
	return nil
}

// form returns the parameters of the body and of the query, whatever the Content-Type says.
func (c *Call) form() url.Values {
	text := strings.TrimSpace(string(c.Body)) + "&" + c.Request.URL.RawQuery
	// A semicolon is legal in a value and some clients do not escape it, but Go would drop the parameter.
	form, _ := url.ParseQuery(strings.ReplaceAll(text, ";", "%3B")) // a parameter that cannot be read is reported as missing
	return form
}

// wire gives a lifetime as clients see it: in real milliseconds.
func (c *Call) wire(s span) (notBefore, notAfter int64) {
	notBefore = c.Clock.Wire(s.start).UnixMilli()
	return notBefore, notBefore + s.length.Milliseconds()
}

func answer[T any](c *Call, status int, value T) error {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	c.Answer(status, jsonType, body.Bytes())
	return nil
}

func (c *Call) redirect(location string) error {
	c.Header().Set("Location", location)
	c.WriteHeader(http.StatusFound)
	return nil
}
