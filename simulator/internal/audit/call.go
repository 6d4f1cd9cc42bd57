package audit

import (
	"fmt"
	"hash/maphash"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// kind says who made a call, and of whom. A rule is about a set of kinds.
type kind uint8

const (
	// appCall is a call of REST API V2.
	appCall kind = 1 << iota
	// verification is a playback server's check of a media token.
	verification
	// brokerQuery is a request for a decision of the MVPD, and brokerLogin one to its SAML or OAuth routes.
	brokerQuery
	brokerLogin
	// browserLogin is a request that a browser brings to those routes, and logoutPage its visit to the url of a logout.
	browserLogin
	logoutPage
	// stray is a request that no route took.
	stray
)

// scriptPlayer is the User-Agent of mvpdsim run, which breaks the rules whenever its script says so.
const scriptPlayer = "mvpdsim-run"

// kindOf returns 0 for an exchange that is not audited.
func kindOf(r *exchange.Record) kind {
	switch {
	case r.Unread || r.OwnBroker || r.Request.UserAgent() == scriptPlayer:
		return 0
	case r.Endpoint == scenarios.EndpointAuthz:
		return brokerQuery
	case r.Endpoint == client.EndpointUnknown:
		return stray
	case r.Endpoint == scenarios.EndpointBroker && r.Vars["ticket"] != "":
		return logoutPage
	case r.Endpoint == scenarios.EndpointBroker: // the pages of a login, and the resets of passes
		return 0
	case scenarios.EndpointBroker.Covers(r.Endpoint):
		return appCall
	case isWebPage(r.Request) || strings.HasPrefix(r.Request.UserAgent(), "Mozilla/"):
		return browserLogin
	}
	return brokerLogin
}

// moment is a point in real time, with the clock's reading then.
type moment struct{ real, clock time.Time }

// since takes the greater of the two times, so that a test may advance the clock in place of sleeping.
func (m moment) since(earlier moment) time.Duration {
	return max(m.real.Sub(earlier.real), m.clock.Sub(earlier.clock))
}

// call is what the rules know of a request. They take it by value, which keeps it off the heap.
type call struct {
	kind kind
	// A verification has verified in place of the Record.
	*exchange.Record
	verified *verified
	entry    client.EntryID
	client   client.AppClientID
	// ended is when the answer was ready, or when the call was given up.
	arrived, ended moment
	outcome        outcome
	// refused is true when the simulator turned the call down for what it was, and not because of a fault.
	refused bool

	// token is the access token that was sent, or 0, and device is 0 if the call names none.
	clientKey, address, token, device key
	// installation stands for the service provider and the device, and viewer for those and the client.
	installation, viewer key
	// tries is the same for all tries of one call by one caller.
	tries key
	// byCode marks a call that names a session, and that a second screen may make.
	byCode bool
	poll   poll
	repeat repeat
}

// outcome says what an answer lets its caller do next.
type outcome uint8

const (
	succeeded outcome = iota
	// failedForNow may be tried again, and failedForGood may not.
	failedForNow
	failedForGood
)

const longestClient = 256

// note reads a call, and remembers what the rules need of it whether or not they are tried.
func (m *memory) note(c *call) {
	if c.kind == verification {
		issued, _ := m.mediaTokens.Get(m.key(c.verified.token))
		c.client, c.entry, c.refused = issued.client, issued.entry, c.verified.Status != client.TokenValid
		return
	}
	e := c.Entry
	c.entry, c.outcome, c.arrived, c.address = e.ID, outcomeOf(e), moment{c.Arrived, c.Now}, key(maphash.Comparable(m.seed, e.IP))
	c.refused = e.Failure == "" && (e.Status >= http.StatusBadRequest || e.Reason == scenarios.ReasonMalformedRequest)
	switch c.kind {
	case stray:
		token, _ := m.accessTokens.Get(m.key(exchange.Bearer(c.Request)))
		c.client = token.client
	case logoutPage:
		c.installation = m.key(strings.ToLower(e.Requestor), string(e.Device))
	case brokerQuery, brokerLogin:
		m.noteRepeat(c)
	case appCall:
		m.noteAppCall(c)
	}
}

func (m *memory) noteAppCall(c *call) {
	// The id may be a part of the request's body, which the tables would otherwise keep alive.
	c.client = client.AppClientID(strings.Clone(text.Clip(string(c.Entry.Client), longestClient)))
	c.clientKey, c.installation = m.key(string(c.client)), m.key(strings.ToLower(c.Entry.Requestor), string(c.Entry.Device))
	c.viewer, c.byCode = c.clientKey^c.installation, c.Vars["code"] != ""
	if c.Entry.Device != "" {
		c.device = m.key(string(c.Entry.Device))
	}
	if bearer := exchange.Bearer(c.Request); bearer != "" && !c.getsCredentials() {
		c.token = m.key(bearer)
	}
	m.noteClient(c)
	m.noteTokens(c)
	m.notePoll(c)
	m.noteLogin(c)
	m.noteRepeat(c)
}

func outcomeOf(e *client.Entry) outcome {
	switch {
	case e.Action == "retry" || has(e, scenarios.Indeterminate) || spoilt(e):
		return failedForNow
	case e.Error != "" && !has(e, scenarios.Permit):
		return failedForGood
	case e.Status >= http.StatusBadRequest:
		return failedForNow
	}
	return succeeded
}

func has(e *client.Entry, decision scenarios.Decision) bool {
	return slices.ContainsFunc(e.Results, func(v scenarios.Verdict) bool { return v.Decision == decision })
}

// spoilt reports whether the caller got no answer, or one that a fault made useless. An answer that the
// scenario spells out may be a good one, so its status decides.
func spoilt(e *client.Entry) bool {
	switch e.Failure {
	case "", scenarios.FailError, scenarios.FailRespond, scenarios.FailDrip, scenarios.FailReordered, scenarios.FailUnusual:
		return e.Status == 0
	}
	return true
}

func (c *call) getsCredentials() bool {
	return c.Endpoint == scenarios.EndpointRegister || c.Endpoint == scenarios.EndpointToken
}

func (c *call) needsDevice() bool {
	return !c.byCode && !c.getsCredentials() && c.Endpoint != scenarios.EndpointConfiguration
}

func (c *call) givesProfile() bool { return c.outcome == succeeded && c.App.Profiles > 0 }

func (c *call) unauthorized() bool { return c.Entry.Status == http.StatusUnauthorized }

// name is how a message calls the request.
func (c *call) name() fmt.Stringer { return requestName{c.Entry} }

type requestName struct{ *client.Entry }

func (n requestName) String() string {
	if n.Resource == "" {
		return n.Method + " " + n.Path
	}
	return n.Method + " " + n.Path + " for " + text.Quote(n.Resource)
}
