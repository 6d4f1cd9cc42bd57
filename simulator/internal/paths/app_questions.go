package paths

import (
	"cmp"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// question returns an authorization that gives the error, or with no code a permit. It is nil when none is known.
// The candidates are the requests that the search has found, the most everyday ones first.
func (a *app) question(code scenarios.ErrorCode) *witness {
	if a.questions != nil {
		return a.questions[code]
	}
	a.questions = map[scenarios.ErrorCode]*witness{}
	for _, r := range [...]row{entitled, notSubscribed, parentalControl, loginEnded, leftHome, ruled, inHomeOnly, accountInactive, unknownResource} {
		for _, g := range a.byRow[r] {
			if asked := a.throughBroker(g.found); asked != nil {
				given := a.foresee(asked)
				a.questions[given] = cmp.Or(a.questions[given], asked)
			}
		}
	}
	return a.questions[code]
}

// throughBroker returns a request as it is when the app makes it: after a login, with an address, a device and a
// requestor, and with the resource as the broker passes it on. It is nil if the app cannot make it.
func (a *app) throughBroker(found *witness) *witness {
	if found == nil || found.subscriber == nil || !a.canLogIn(found.subscriber) || a.spent() {
		return nil
	}
	asked := *a.addressed(found)
	// Each visit has a device of its own, whose id starts like this.
	asked.requestor, asked.device, asked.action = a.programmer, string(a.scenario.MVPD.ID)+"/", ""
	asked.ip, asked.standing = cmp.Or(asked.ip, netip.MustParseAddr("203.0.113.7")), cmp.Or(asked.standing, policy.LoggedIn)
	passed := asked
	passed.title, passed.guid, passed.rating = asked.ratedResource(), "", subscribers.Unrated
	if a.settings.ResourceFormat == scenarios.ResourceChannel {
		passed.title = cmp.Or(xacml.ReadResource(passed.title).Channel, passed.title)
	}
	if len(asked.ratedResource()) > broker.LongestResource || !a.decide(&passed) {
		return nil
	}
	asked.result = passed.result
	return &asked
}

func (a *app) foresee(w *witness) scenarios.ErrorCode {
	ruling := broker.Ruling{Result: xacml.Result{Decision: w.result.Decision, Obligations: w.result.Duties}, Reason: w.result.Reason}
	if a.settings.Authorization == scenarios.AuthorizeSOAP {
		ruling.Validity = time.Second // an assertion always has an end
	}
	return ruling.Foresee(a.settings)
}

// unanswered says why no question is known for an outcome.
func (a *app) unanswered(why string) obstacle {
	switch {
	case a.settings.PDPURL != "":
		return obstacle{why: "the PDP at broker.pdp_url decides, and its answers are not known here", undecided: true}
	case a.spent():
		return obstacle{why: cutShort().Why, undecided: true}
	case slices.ContainsFunc(a.conditions.all, func(w *scenarios.When) bool { return w.Device != nil }):
		return obstacle{why: why + ", but the devices that the scenario names were not tried", undecided: true}
	}
	return because(why)
}

// question is the step that prepares an authorization with this error, or with no code a permit.
func question(code scenarios.ErrorCode) way {
	return func(v *visit) obstacle {
		w := v.question(code)
		if w == nil || v.settings.PDPURL != "" {
			return v.unanswered(whyUnasked(code))
		}
		v.prepare(w, false)
		return obstacle{}
	}
}

func whyUnasked(code scenarios.ErrorCode) string {
	return map[scenarios.ErrorCode]string{
		"":                        "no request was found that the MVPD permits and the broker lets pass",
		broker.DeniedByMVPD:       "no request was found that the MVPD denies to a viewer who can log in",
		broker.DeniedByParents:    "no request was found that parental controls block",
		broker.DeniedLoginEnded:   "nobody can log in",
		broker.DeniedAwayFromHome: "no request was found for which a home-based login can be away from home",
		broker.NetworkError:       "no rule gives Indeterminate, and no fault breaks an authorization",
	}[code]
}

// prepare sets up the clock and the login on which a question's answer depends, and makes it the visit's.
func (v *visit) prepare(w *witness, timed bool) {
	v.setUp(v.clockSetup(w, timed)...)
	v.logIn(client.LoginRequest{Subscriber: w.subscriber.ID, HomeBased: w.standing == policy.HomeBased})
	if w.standing == policy.Revoked {
		v.setUp(v.call(http.MethodDelete, "/logins?subscriber="+url.QueryEscape(string(w.subscriber.ID))))
	}
	v.resource, v.address, v.path.IP = w.ratedResource(), w.ip, w.ip
}

// logIn gives the visit's device a profile with its MVPD.
func (v *visit) logIn(login client.LoginRequest) {
	v.path.Subscriber = subscribers.ID(strings.Clone(string(login.Subscriber)))
	login.ServiceProvider, login.Device = v.programmer, string(v.device)
	v.setUp(controlCall("/mvpds/"+string(v.mvpd)+"/logins", login))
}

// anyone returns a subscriber who can log in, preferably one who may watch the visit's resource.
func (v *visit) anyone() (*witness, obstacle) {
	if w := cmp.Or(v.question(""), firstFound(v.byRow[loginEnded])); w != nil {
		return w, obstacle{}
	}
	if v.spent() {
		return nil, obstacle{why: cutShort().Why, undecided: true}
	}
	return nil, because("nobody can log in")
}

func anyoneLogsIn(v *visit) obstacle {
	w, met := v.anyone()
	if w != nil {
		v.freezeBriefLogin()
		v.logIn(client.LoginRequest{Subscriber: w.subscriber.ID})
	}
	return met
}

func (v *visit) freezeBriefLogin() {
	if time.Duration(v.scenario.Login.TTL) < briefLogin {
		v.setUp(changeClock(client.ClockChange{Freeze: new(true)}))
	}
}

// accountRemoved adds a subscriber of its own, so that the scenario is as before once that one has gone.
func accountRemoved(v *visit) obstacle {
	stranger := witness{title: "AnyChannel", moment: &v.moments[0]}
	if v.settings.PDPURL != "" || !v.decide(&stranger) || stranger.result.Reason != scenarios.ReasonUnknownSubscriber {
		return v.unanswered("the MVPD knows every subject")
	}
	id := v.subjectOf(&stranger)
	v.setUp(withBody(v.call(http.MethodPut, "/subscribers/"+string(id)), struct{}{}))
	v.freezeBriefLogin()
	v.logIn(client.LoginRequest{Subscriber: id})
	v.setUp(v.call(http.MethodDelete, "/subscribers/"+string(id)))
	return obstacle{}
}

// lockedResource prepares a preauthorization that is denied.
func lockedResource(v *visit) obstacle {
	if v.settings.Preauthorize == scenarios.PreauthorizeLogin {
		v.resource = "NoSuchChannel"
		return anyoneLogsIn(v)
	}
	w := cmp.Or(v.question(broker.DeniedByMVPD), v.question(broker.DeniedByParents), v.question(broker.DeniedLoginEnded))
	if w == nil || v.settings.PDPURL != "" {
		return v.unanswered(whyUnasked(broker.DeniedByMVPD))
	}
	v.prepare(w, false)
	return obstacle{}
}

// outage is the step that puts in force a fault of the scenario's from which the broker makes this error.
func outage(code scenarios.ErrorCode) way {
	return func(v *visit) obstacle {
		for i := range v.faults {
			f := &v.faults[i]
			armed, given := v.brokenBy(f)
			if given != code || v.settings.PDPURL != "" || v.neverFires(f) {
				continue
			}
			if w := v.throughBroker(firstFound(v.byFault[i])); w != nil && f.When.Matches(&w.result.Facts) {
				v.setUp(withBody(v.call(http.MethodPost, "/faults"), armed))
				v.prepare(w, isTimed(&f.When))
				return obstacle{}
			}
		}
		if code == broker.OverBudget {
			return v.unanswered("no fault keeps an authorization waiting past a broker.budget that is under broker.timeout")
		}
		return v.unanswered("no fault keeps an authorization waiting until broker.timeout")
	}
}

// brokenBy returns the error that the broker makes of a fault, if any, and the fault in a form that gives it every time.
func (a *app) brokenBy(f *scenarios.Fault) (scenarios.Fault, scenarios.ErrorCode) {
	armed, wait, late := a.eager(f), a.settings.Timeout, broker.NetworkTimeout
	if budget := a.settings.Budget; budget > 0 && budget <= wait {
		wait, late = budget, broker.OverBudget
	}
	var longest scenarios.Duration
	if f.Latency != nil {
		longest = max(f.Latency.Fixed, f.Latency.Max, f.Latency.P99)
	}
	armed.Latency = nil
	switch {
	case !appliesTo(f, scenarios.EndpointAuthz) || needs(f)&^answerOf(a.settings.Authorization == scenarios.AuthorizeSOAP) != 0:
	case longest > wait:
		armed.Latency = &scenarios.Latency{Fixed: longest}
		return onlyAtPDP(armed), late
	case f.Fail == nil:
	case f.Fail.Kind == scenarios.FailHang:
		return onlyAtPDP(armed), late
	case a.leavesNoDecision(f.Fail):
		return onlyAtPDP(armed), broker.NetworkError
	}
	return armed, ""
}

// onlyAtPDP spares the app's own calls, which the fault may apply to as well.
func onlyAtPDP(f scenarios.Fault) scenarios.Fault {
	f.When.Endpoint = []scenarios.Endpoint{scenarios.EndpointAuthz}
	return f
}

// leavesNoDecision reports whether every broker finds nothing to go by in an answer that fails so.
func (a *app) leavesNoDecision(fail *scenarios.Failure) bool {
	sound := []client.Outcome{client.OutcomePermit}
	return !slices.Contains(a.outcomesUnder(&scenarios.Fault{Fail: fail}, sound), client.OutcomePermit) && outcomesOfBody(fail) == nil
}
