package app

import (
	"cmp"
	"net/http"
	"net/netip"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// reasons are those that an app's authorization can have, the most everyday ones first.
var reasons = []scenarios.Reason{
	scenarios.ReasonEntitled, scenarios.ReasonNotSubscribed, scenarios.ReasonParentalControl, scenarios.ReasonLoginEnded, scenarios.ReasonLeftHome,
	scenarios.ReasonRule, scenarios.ReasonInHomeOnly, scenarios.ReasonAccountInactive, scenarios.ReasonUnknownResource,
}

// findQuestions picks from the requests that the survey has found.
func (a *app) findQuestions() map[scenarios.ErrorCode]*paths.Witness {
	questions := map[scenarios.ErrorCode]*paths.Witness{}
	for _, reason := range reasons {
		for _, found := range a.Witnesses(reason) {
			if asked := a.throughBroker(*found); asked != nil {
				code := a.foresee(asked)
				questions[code] = cmp.Or(questions[code], asked)
			}
		}
	}
	return questions
}

// throughBroker returns a request as it is when the app makes it: after a login, with an address, a device and a
// requestor, and with the resource as the broker passes it on. It is nil if the app cannot make it.
func (a *app) throughBroker(asked paths.Witness) *paths.Witness {
	// Each visit has a device of its own, whose id starts like this.
	asked.Sender = search.Sender{Requestor: a.programmer, Device: string(a.Scenario.MVPD.ID) + "/"}
	asked.IP, asked.Standing = cmp.Or(asked.IP, netip.MustParseAddr("203.0.113.7")), cmp.Or(asked.Standing, policy.LoggedIn)
	passed, resource := asked, asked.RatedResourceID()
	passed.Title, passed.Rating = &search.Title{Name: resource}, subscribers.Unrated
	if a.settings.ResourceFormat == scenarios.ResourceChannel {
		passed.Title.Name = cmp.Or(xacml.ReadResource(resource).Channel, resource)
	}
	if !a.CanLogIn(asked.Subscriber) || len(resource) > broker.LongestResource || !a.Decide(&passed) {
		return nil
	}
	asked.Result = passed.Result
	return &asked
}

func (a *app) foresee(w *paths.Witness) scenarios.ErrorCode {
	ruling := broker.Ruling{Result: xacml.Result{Decision: w.Result.Decision, Obligations: w.Result.Duties}, Reason: w.Result.Reason}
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
	case slices.ContainsFunc(reasons, a.CutShort):
		return obstacle{why: paths.WhyCutShort, undecided: true}
	case slices.ContainsFunc(a.Scenario.Rules, namesADevice):
		return obstacle{why: why + ", but the devices that the scenario names were not tried", undecided: true}
	}
	return obstacle{why: why}
}

// namesADevice is false for a mere *, which every visit's device matches.
func namesADevice(rule scenarios.Rule) bool {
	return slices.ContainsFunc(append(slices.Clip(rule.When.Not), rule.When), func(w scenarios.When) bool {
		return slices.ContainsFunc(w.Device, func(p scenarios.Pattern) bool { return p != "*" })
	})
}

// question sets up the clock and the login for an authorization that gets one of these errors.
func question(codes ...scenarios.ErrorCode) step {
	return func(v *visit) {
		var w *paths.Witness
		for _, code := range codes {
			w = cmp.Or(w, v.questions[code])
		}
		if w == nil || v.settings.PDPURL != "" {
			v.stop(v.unanswered(whyUnasked[codes[0]]))
			return
		}
		v.setUp(v.ClockSetup(w, false)...)
		v.LogIn(client.LoginRequest{Subscriber: w.Subscriber.ID, HomeBased: w.Standing == policy.HomeBased})
		if w.Standing == policy.Revoked {
			v.setUp(v.RevokeLogins(w.Subscriber.ID))
		}
		v.Resource, v.address, v.Path.IP = w.RatedResourceID(), w.IP, w.IP
	}
}

var whyUnasked = map[scenarios.ErrorCode]string{
	noError:                   "no request was found that the MVPD permits and the broker lets pass",
	broker.DeniedByMVPD:       "no request was found that the MVPD denies to a viewer who can log in",
	broker.DeniedByParents:    "no request was found that parental controls block",
	broker.DeniedLoginEnded:   "nobody can log in",
	broker.DeniedAwayFromHome: "no request was found for which a home-based login can be away from home",
}

// anyone prepares for the login of a subscriber who can log in, preferably one who may watch the visit's resource.
func (v *visit) anyone() subscribers.ID {
	if w := cmp.Or(v.questions[noError], cmp.Or(v.Witnesses(scenarios.ReasonLoginEnded)...)); w != nil {
		v.setUp(paths.FreezeIfBrief(v.Scenario.Login.TTL)...)
		return w.Subscriber.ID
	}
	if v.CutShort(scenarios.ReasonLoginEnded) {
		v.stop(obstacle{why: paths.WhyCutShort, undecided: true})
	}
	v.stop(obstacle{why: "nobody can log in"})
	return ""
}

func logIn(v *visit) { v.LogIn(client.LoginRequest{Subscriber: v.anyone()}) }

// removeAccount adds a subscriber of its own, so that the scenario is as before once that one has gone.
func removeAccount(v *visit) {
	if v.settings.PDPURL != "" || v.Witnesses(scenarios.ReasonUnknownSubscriber) == nil {
		v.stop(v.unanswered("the MVPD knows every subject"))
	}
	id := v.Stranger()
	account := v.Route("/subscribers/" + string(id))
	v.setUp(paths.Control(http.MethodPut, account, struct{}{}))
	v.setUp(paths.FreezeIfBrief(v.Scenario.Login.TTL)...)
	v.LogIn(client.LoginRequest{Subscriber: id})
	v.setUp(paths.Control(http.MethodDelete, account, nil))
}

// lockedResource prepares a preauthorization that is denied.
func lockedResource(v *visit) {
	prepare := question(broker.DeniedByMVPD, broker.DeniedByParents, broker.DeniedLoginEnded)
	if v.settings.Preauthorize == scenarios.PreauthorizeLogin {
		v.Resource, prepare = "NoSuchChannel", logIn
	}
	prepare(v)
}
