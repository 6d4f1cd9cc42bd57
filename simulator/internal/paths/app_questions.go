package paths

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// findQuestions picks from the requests that the search has found, the most everyday ones first.
func (a *app) findQuestions() map[scenarios.ErrorCode]*witness {
	questions := map[scenarios.ErrorCode]*witness{}
	for _, r := range [...]row{entitled, notSubscribed, parentalControl, loginEnded, leftHome, ruled, inHomeOnly, accountInactive, unknownResource} {
		for _, g := range a.byRow[r] {
			if asked := a.throughBroker(g.found); asked != nil {
				code := a.foresee(asked)
				questions[code] = cmp.Or(questions[code], asked)
			}
		}
	}
	return questions
}

// throughBroker returns a request as it is when the app makes it: after a login, with an address, a device and a
// requestor, and with the resource as the broker passes it on. It is nil if the app cannot make it.
func (a *app) throughBroker(found *witness) *witness {
	if found == nil || !a.canLogIn(found.subscriber) || a.spent() {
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
		return obstacle{why: whyCutShort, undecided: true}
	case slices.ContainsFunc(a.conditions.all, namesADevice):
		return obstacle{why: why + ", but the devices that the scenario names were not tried", undecided: true}
	}
	return because(why)
}

// namesADevice is false for a mere *, which every visit's device matches.
func namesADevice(w *scenarios.When) bool {
	return slices.ContainsFunc(w.Device, func(p scenarios.Pattern) bool { return p != "*" })
}

// question is the step that prepares an authorization with one of these errors.
func question(codes ...scenarios.ErrorCode) way {
	return func(v *visit) obstacle {
		for _, code := range codes {
			if w := v.questions[code]; w != nil && v.settings.PDPURL == "" {
				v.prepare(w, false)
				return obstacle{}
			}
		}
		return v.unanswered(whyUnasked(codes[0]))
	}
}

func whyUnasked(code scenarios.ErrorCode) string {
	return map[scenarios.ErrorCode]string{
		noError:                   "no request was found that the MVPD permits and the broker lets pass",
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
		v.setUp(v.revokeLogins(w.subscriber.ID))
	}
	v.resource, v.address, v.path.IP = w.ratedResource(), w.ip, w.ip
}

// logIn gives the visit's device a profile with its MVPD.
func (v *visit) logIn(login client.LoginRequest) {
	v.path.Subscriber = login.Subscriber
	login.ServiceProvider, login.Device = v.programmer, string(v.device)
	v.setUp(controlPost("/mvpds/"+string(v.mvpd)+"/logins", login))
}

// withAnyone is the step that logs in a subscriber who can, preferably one who may watch the visit's resource.
func withAnyone(logIn func(*visit, subscribers.ID)) way {
	return func(v *visit) obstacle {
		w := cmp.Or(v.questions[noError], firstFound(v.byRow[loginEnded]))
		switch {
		case w == nil && v.spent():
			return obstacle{why: whyCutShort, undecided: true}
		case w == nil:
			return because("nobody can log in")
		}
		v.freezeIfBrief(v.scenario.Login.TTL)
		logIn(v, w.subscriber.ID)
		return obstacle{}
	}
}

func anyoneLogsIn() way {
	return withAnyone(func(v *visit, id subscribers.ID) { v.logIn(client.LoginRequest{Subscriber: id}) })
}

// accountRemoved adds a subscriber of its own, so that the scenario is as before once that one has gone.
func accountRemoved(v *visit) obstacle {
	stranger := witness{title: "AnyChannel", moment: &v.moments[0]}
	if v.settings.PDPURL != "" || !v.decide(&stranger) || stranger.result.Reason != scenarios.ReasonUnknownSubscriber {
		return v.unanswered("the MVPD knows every subject")
	}
	id := v.subjectOf(&stranger)
	account := v.route("/subscribers/" + string(id))
	v.setUp(controlCall(http.MethodPut, account, struct{}{}))
	v.freezeIfBrief(v.scenario.Login.TTL)
	v.logIn(client.LoginRequest{Subscriber: id})
	v.setUp(controlDelete(account))
	return obstacle{}
}

// lockedResource prepares a preauthorization that is denied.
func lockedResource(v *visit) obstacle {
	if v.settings.Preauthorize == scenarios.PreauthorizeLogin {
		v.resource = "NoSuchChannel"
		return anyoneLogsIn()(v)
	}
	return question(broker.DeniedByMVPD, broker.DeniedByParents, broker.DeniedLoginEnded)(v)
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
				v.setUp(controlPost(v.route("/faults"), armed))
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
	wait, late := a.settings.Timeout, broker.NetworkTimeout
	if budget := a.settings.Budget; budget > 0 && budget <= wait {
		wait, late = budget, broker.OverBudget
	}
	var longest scenarios.Duration
	if f.Latency != nil {
		longest = max(f.Latency.Fixed, f.Latency.Max, f.Latency.P99)
	}
	armed := a.eager(f)
	// The fault may apply to the app's own calls as well, which must get through.
	armed.When.Endpoint, armed.Latency = []scenarios.Endpoint{scenarios.EndpointAuthz}, nil
	switch {
	case !spoilsAuthorization(f, a.settings.Authorization == scenarios.AuthorizeSOAP):
		return armed, noError
	case longest > wait:
		armed.Latency = &scenarios.Latency{Fixed: longest}
		return armed, late
	case f.Fail != nil && f.Fail.Kind == scenarios.FailHang:
		return armed, late
	case f.Fail != nil && a.leavesNoDecision(f.Fail):
		return armed, broker.NetworkError
	}
	return armed, noError
}

// leavesNoDecision reports whether every broker finds nothing to go by in an answer that fails so.
func (a *app) leavesNoDecision(fail *scenarios.Failure) bool {
	sound := []client.Outcome{client.OutcomePermit}
	return !slices.Contains(a.outcomesUnder(&scenarios.Fault{Fail: fail}, sound), client.OutcomePermit) && outcomesOfBody(fail) == nil
}
