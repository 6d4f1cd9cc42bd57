// Package restv2 serves the broker as Adobe Pass REST API V2. Each handler reads its call, injects
// faults, asks the core, and renders what that returns.
package restv2

import (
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
	// session is the one whose code the call has.
	session broker.Session
	// parameters are those of [Call.form], once it has read them.
	parameters url.Values
	// inBrowser is true for a page that a viewer opens, whose errors are HTML.
	inBrowser bool
	// admitted is true once the call has passed the throttle and its access token or credentials.
	admitted bool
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
	c.deviceInfo, x.App.DeviceInfo = readDeviceInfo(x.Request.Header)
	c.caller.Device = broker.Device{ID: DeviceOf(x.Request.Header), Traits: c.deviceInfo.traits(x.Request.Header)}
	x.Entry.Trace, x.Entry.IP, x.Entry.Device = client.Trace(c.caller.Trace), exchange.ViewerAddress(x.Request), client.DeviceID(c.caller.Device.ID)
	x.Header()[exchange.TraceHeader] = []string{c.caller.Trace}
	x.Header()["Cache-Control"] = []string{"no-store"}
	x.Header()["X-Content-Type-Options"] = []string{"nosniff"}
	err := handler(c)
	x.Guarded() // a call that has not met the faults by now was refused before them
	if err != nil && !errors.Is(err, errAnswered) {
		refuse(c, broker.ErrorOf(err))
	}
	x.Entry.Note = strings.TrimSpace(x.Entry.Note + c.remarks)
}

// inject applies the faults. Each handler calls it once, with any refusal that it has found so far, before it changes any state.
// A refused call meets them only if it was admitted, and then a fault's error comes first.
func (c *Call) inject(refusal error, facts ...match.Facts) error {
	switch {
	case refusal != nil && !c.admitted:
	case !c.Inject(0, facts...):
		return errAnswered
	case c.Effect.Failure.Kind == scenarios.FailError:
		return broker.Fail(c.Effect.Failure.Code, "The fault %q injected this error.", c.Effect.Decisive)
	}
	return refusal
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
	if c.parameters == nil {
		text := strings.TrimSpace(string(c.Body)) + "&" + c.Request.URL.RawQuery
		// A semicolon is legal in a value and some clients do not escape it, but Go would drop the parameter.
		c.parameters, _ = url.ParseQuery(strings.ReplaceAll(text, ";", "%3B")) // a parameter that cannot be read is reported as missing
	}
	return c.parameters
}

func (c *Call) upstream() *upstream.Client {
	return &upstream.Client{Caller: &c.caller, Call: c.Exchange}
}

// timestamps gives a lifetime on the simulator's clock as clients see it: in real milliseconds.
func (c *Call) timestamps(s broker.Span) (notBefore, notAfter int64) {
	notBefore = c.Clock.Wire(s.Start).UnixMilli()
	return notBefore, notBefore + s.Length.Milliseconds()
}

func answer(w http.ResponseWriter, status int, body any) error {
	w.Header().Set("Content-Type", "application/json;charset=UTF-8")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(body)
}

func redirect(c *Call, location string) error {
	c.Header().Set("Location", location)
	c.WriteHeader(http.StatusFound)
	return nil
}
