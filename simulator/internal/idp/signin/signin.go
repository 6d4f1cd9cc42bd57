// Package signin is the viewer's side of a login, which SAML and OAuth share: who is at the browser,
// the pages that they see, and the cookie that remembers them.
package signin

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Visit is a browser's request to an endpoint of the IdP.
type Visit struct {
	*exchange.Exchange
	Logins   *idp.Provider
	Scenario *scenarios.Scenario
	Parameters
}

// Open reads a request. When it cannot, it answers with the reason and reports false.
func Open(x *exchange.Exchange, logins *idp.Provider) (*Visit, bool) {
	x.Entry.IP = exchange.ViewerAddress(x.Request)
	v := &Visit{Exchange: x, Logins: logins, Scenario: x.MVPD.Scenario}
	var err error
	if v.Parameters, err = v.read(); err != nil {
		v.Reject(err)
	}
	return v, err == nil
}

// Demand is what a protocol asks of a login.
type Demand struct {
	// Path is the endpoint that the form posts to.
	Path string
	// Client is the SAML issuer or the OAuth client that asks.
	Client string
	// Force asks for the form whoever is known, and Passive forbids it.
	Force, Passive bool
	// Subject, unless it is empty, is the id, username or GUID of the only subscriber who may be logged in.
	Subject string
	// Proxied is the proxied MVPD that was picked, or nil.
	Proxied *scenarios.MVPD
	// Details are shown under the form, for the developer.
	Details []Detail
	// Success and Failure are the traits of the protocol's two answers.
	Success, Failure fault.Answer
}

// Detail is one fact about the request.
type Detail struct{ Name, Value string }

// Failure is why the one who asked gets no login.
type Failure string

// The failures, each a sentence for the one who asked.
const (
	NeedsForm   Failure = "The viewer is not logged in, and the request forbids the form."
	Cancelled   Failure = "The viewer cancelled the login."
	OtherViewer Failure = "The viewer is not the subject that the request names."
	Faulted     Failure = "The login failed."
)

// Outcome is a login with its subscriber, or else a failure.
type Outcome struct {
	Login      *idp.Login
	Subscriber subscribers.Subscriber
	Failure    Failure

	// how says how the viewer is known. The Login is nil until it is made, unless the browser already has one.
	how       string
	homeBased bool
}

// LogIn finds out who the viewer is, and logs them in. It reports false when the protocol has nothing
// to send, because the form or a fault has taken the answer's place.
func (v *Visit) LogIn(demand Demand) (Outcome, bool) {
	if v.entered.Has("cancel") {
		return v.fail(demand, Cancelled)
	}
	if v.cookieWithheld() && !demand.Force {
		v.Entry.Note = "The browser posts the request again from this site, so that its cookie comes along."
		v.Post(v.URL(demand.Path), Detail{carrier, v.Raw})
		return Outcome{}, false
	}
	who, problem := v.identify(demand)
	if who != nil {
		v.Entry.Subscriber = who.Subscriber.ID
		if status := who.Subscriber.Status; status != subscribers.Active && v.Scenario.Login.RefuseInactive {
			who, problem = nil, fmt.Sprintf("The account of %s is %s, so it cannot sign in.", who.Subscriber.Username, status)
		}
	}
	switch {
	case who == nil && demand.Passive:
		return v.fail(demand, NeedsForm)
	case who == nil:
		v.showForm(demand, problem)
		return Outcome{}, false
	case !demand.Admits(v.Scenario.MVPD.ID, &who.Subscriber):
		return v.fail(demand, OtherViewer)
	case !v.Inject(demand.Success | fault.Login):
		return Outcome{}, false
	case v.Effect.Failure.Kind == scenarios.FailLogin:
		return v.fail(demand, Faulted)
	}
	if who.Login == nil {
		who.Login = v.Logins.Start(v.Scenario, who.Subscriber.ID, idp.Manner{HomeBased: who.homeBased, Issuer: demand.Issuer(), Client: strings.Clone(demand.Client)}, v.Now)
		// The cookie has no expiry of its own, since the login's is on the simulator's clock.
		http.SetCookie(v, v.cookie(who.Login.Token))
	}
	v.Entry.Note = "Logged in " + who.how + "."
	return *who, true
}

func (v *Visit) fail(demand Demand, why Failure) (Outcome, bool) {
	v.Entry.Note = string(why)
	return Outcome{Failure: why}, v.Inject(demand.Failure)
}

// Admits reports whether a subscriber of that MVPD may be logged in.
func (d Demand) Admits(mvpd scenarios.MVPDID, s *subscribers.Subscriber) bool {
	return d.Subject == "" || d.Subject == string(idp.GUIDOf(mvpd, s.ID)) ||
		strings.EqualFold(d.Subject, string(s.ID)) || strings.EqualFold(d.Subject, s.Username)
}

// Issuer returns the entity id of the proxied MVPD, or nothing.
func (d Demand) Issuer() string {
	if d.Proxied == nil {
		return ""
	}
	return d.Proxied.EntityID
}

// identify tries what was entered, then the browser's session, then the address. The problem is for the form to show.
func (v *Visit) identify(demand Demand) (who *Outcome, problem string) {
	switch {
	case v.entered.Has("subscriber"):
		return v.byClick(subscribers.ID(v.entered.Get("subscriber")))
	case len(v.entered) > 0:
		return v.byPassword(v.entered.Get("username"), v.entered.Get("password"))
	case demand.Force:
		return nil, ""
	}
	// Where another viewer is known, the subject of the request gets the form.
	for _, who := range []*Outcome{v.bySession(demand), v.byAddress()} {
		if who != nil && demand.Admits(v.Scenario.MVPD.ID, &who.Subscriber) {
			return who, ""
		}
	}
	return nil, ""
}

func (v *Visit) byClick(id subscribers.ID) (*Outcome, string) {
	for _, subscriber := range offered(v.Scenario) {
		if subscriber.ID == id {
			return &Outcome{Subscriber: subscriber, how: "with one click"}, ""
		}
	}
	return nil, fmt.Sprintf("%.100q is not one of the subscribers on this page. Sign in with a username and password.", id)
}

func (v *Visit) byPassword(username, password string) (*Outcome, string) {
	if username == "" {
		return nil, "Enter a username."
	}
	subscriber, ok := v.Scenario.Subscribers.ByUsername(username)
	if !ok {
		return nil, fmt.Sprintf("No subscriber has the username %.100q.", username)
	}
	v.Entry.Subscriber = subscriber.ID
	if password != subscriber.Password {
		return nil, fmt.Sprintf("Wrong password for %s.", subscriber.Username)
	}
	return &Outcome{Subscriber: subscriber, how: "with a password"}, ""
}

func (v *Visit) bySession(demand Demand) *Outcome {
	login := v.Session()
	if login == nil || !login.Live(v.Now) || login.Issuer != demand.Issuer() {
		return nil
	}
	subscriber, ok := v.Scenario.Subscribers.ByID(login.Subscriber)
	// Away from home a home-based login is good for nothing, and the viewer needs the form to get a better one.
	if !ok || login.HomeBased && !subscriber.AtHome(v.Entry.IP) {
		return nil
	}
	return &Outcome{Subscriber: subscriber, Login: login, how: "by the browser's session"}
}

func (v *Visit) byAddress() *Outcome {
	subscriber, ok := v.Scenario.Subscribers.ByAddress(v.Entry.IP)
	if !ok || !v.Scenario.Login.HomeBased {
		return nil
	}
	return &Outcome{Subscriber: subscriber, homeBased: true, how: "by the home address " + v.Entry.IP.String()}
}
