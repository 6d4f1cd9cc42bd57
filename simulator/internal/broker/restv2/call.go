// Package restv2 serves the broker as Adobe Pass REST API V2. Each handler reads its call, injects
// faults, asks the core, and renders what that returns.
package restv2

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/upstream"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Call is one request to the broker.
type Call struct {
	*exchange.Exchange
	core *broker.Broker
	// caller is filled in as the call is read.
	caller     broker.Caller
	deviceInfo deviceInfo
	// badDevice says why the call's headers name no device.
	badDevice error
	// inBrowser is true for a page that a viewer opens, whose errors are HTML.
	inBrowser bool
	// admitted is true once the call has passed the throttle and its access token or credentials, and injected once it has met the faults.
	admitted, injected bool
	// remarks are for the journal's note.
	remarks string
}

// Handler answers a call, or returns the error that refuses it.
type Handler func(*Call) error

// errAnswered ends a call that has its answer, or that a fault leaves without one.
var errAnswered = errors.New("the call needs no further answer")

// Serve runs a handler on an exchange. mvpds are the settings of the exchange's MVPDs, in the same order.
func Serve(x *exchange.Exchange, core *broker.Broker, mvpds broker.Directory, handler Handler) {
	c := &Call{Exchange: x, core: core, caller: broker.Caller{MVPDs: mvpds, Trace: broker.NewUUID(), Now: x.Now}}
	c.deviceInfo = readDeviceInfo(x.Request.Header)
	c.caller.Device, c.badDevice = readDevice(x.Request.Header, c.deviceInfo)
	x.App.DeviceInfo = c.deviceInfo.fields
	x.Entry.Trace, x.Entry.IP, x.Entry.Device = client.Trace(c.caller.Trace), exchange.ViewerAddress(x.Request), client.DeviceID(c.caller.Device.ID)
	x.Header().Set(exchange.TraceHeader, c.caller.Trace)
	x.Header().Set("Cache-Control", "no-store")
	x.Header().Set("X-Content-Type-Options", "nosniff")
	err := handler(c)
	// A call that passed the guards meets the faults even if it was refused before its handler came to them.
	switch {
	case c.injected:
	case c.admitted:
		err = cmp.Or(c.inject(), err)
	default:
		x.Guarded()
	}
	if err != nil && !errors.Is(err, errAnswered) {
		refuse(c, broker.ErrorOf(err))
	}
	if c.remarks != "" {
		x.Entry.Note = strings.TrimSpace(x.Entry.Note + c.remarks)
	}
}

// inject applies the faults. Handlers call it after reading the call, and before changing any state.
func (c *Call) inject(facts ...match.Facts) error {
	c.injected = true
	if !c.Inject(0, facts...) {
		return errAnswered
	}
	if c.Effect.Failure.Kind == scenarios.FailError {
		return broker.Fail(c.Effect.Failure.Code, "The fault %q injected this error.", c.Effect.Decisive)
	}
	return nil
}

// injectUnless returns the refusal, if there is one, and otherwise applies the faults.
func (c *Call) injectUnless(refusal error) error {
	if refusal != nil {
		return refusal
	}
	return c.inject()
}

// remark tells a developer of something that does not refuse the call. It joins the journal's note at the call's end.
func (c *Call) remark(text string) {
	const longest = 1024
	if !strings.Contains(c.remarks, text) && len(c.remarks) < longest {
		c.remarks += " " + text
	}
}

// noteOutcome names one of an app's paths in the journal: for the scenario of an MVPD or, with nil, for all scenarios.
func (c *Call) noteOutcome(mvpd *broker.MVPD, path string) {
	outcome := client.AppOutcome{Path: client.PathID(path)}
	if mvpd != nil {
		outcome.MVPD = mvpd.Settings.Host.ID
	}
	if !slices.Contains(c.Entry.Outcomes, outcome) {
		c.Entry.Outcomes = append(c.Entry.Outcomes, outcome)
	}
}

// form returns the parameters of the body and of the query, whatever the Content-Type says.
func (c *Call) form() url.Values {
	text := strings.TrimSpace(string(c.Body)) + "&" + c.Request.URL.RawQuery
	// A semicolon is legal in a value and some clients do not escape it, but Go would drop the parameter.
	form, _ := url.ParseQuery(strings.ReplaceAll(text, ";", "%3B")) // a parameter that cannot be read is reported as missing
	return form
}

// upstream returns the client for the caller's MVPD.
func (c *Call) upstream() *upstream.Client {
	up := &upstream.Client{
		Caller: &c.caller, Viewer: c.Entry.IP, Started: c.Arrived, BrowserURL: c.Site.BrowserURL(c.Request),
		Local: c.Local, Context: c.Outliving, Keys: c.Keys, Clock: c.Clock, Observe: c.ObserveOutgoing,
	}
	if c.caller.Settings().PDPURL != "" {
		viewer, _ := c.MVPD.Scenario.Subscribers.ByID(c.Entry.Subscriber)
		up.ListedTokens = viewer.Tokens
	}
	return up
}

// timestamps gives a lifetime on the simulator's clock as clients see it: in real milliseconds.
func (c *Call) timestamps(s broker.Span) (notBefore, notAfter int64) {
	notBefore = c.Clock.Wire(s.Start).UnixMilli()
	return notBefore, notBefore + s.Length.Milliseconds()
}

func answer(c *Call, status int, value any) error {
	var body bytes.Buffer
	encoder := json.NewEncoder(&body)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	c.Answer(status, jsonType, body.Bytes())
	return nil
}

func redirect(c *Call, location string) error {
	c.Header().Set("Location", location)
	c.WriteHeader(http.StatusFound)
	return nil
}
