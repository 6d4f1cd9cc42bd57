package paths

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// recipe makes a path of a witness. Its setup puts right all that the answer depends on, so that
// paths can be taken in any order, whatever the others left behind.
func (s *search) recipe(w *witness) client.Path {
	path := s.ask(w, false)
	if s.meetsFault(w) {
		path.Setup = append(path.Setup, controlDelete(s.route("/faults")))
	}
	path.Setup = slices.Concat(path.Setup, s.clockSetup(w, false), s.loginSetup(w))
	return s.fromDevice(w, path)
}

func (s *search) ask(w *witness, wrap bool) client.Path {
	path := client.Path{
		Reachable: true, Endpoint: scenarios.EndpointAuthz, Request: s.spell(s.addressed(w), wrap),
		Subscriber: s.subjectOf(w), Resource: w.resource(), Rating: w.rating, IP: w.ip, Action: w.action, Requestor: w.requestor,
		Decision: w.result.Decision, Reason: w.result.Reason, Obligations: w.result.Obligations,
		Outcomes: outcomesOf(w.result.Decision, w.result.Obligations),
	}
	if s.scenario.Dialect.VerifyQueries {
		path.SignAs = s.issuer()
	}
	return path
}

// meetsFault reports whether a fault could apply to the request, at whatever time.
func (s *search) meetsFault(w *witness) bool {
	s.spend(8 * len(s.faults))
	for i := range s.faults {
		f := &s.faults[i]
		if spoilsAuthorization(f, s.inSOAP(w)) && new(timeless(&f.When)).Matches(&w.result.Facts) {
			return true
		}
	}
	return false
}

// clockSetup leaves the clock alone unless the answer depends on it.
func (s *search) clockSetup(w *witness, timed bool) []client.SetupCall {
	var change client.ClockChange
	// The search's periods are cut at the rules' times, and a purchase may end within one.
	buys := w.subscriber != nil && len(w.subscriber.Purchases) > 0
	timed = timed || buys || s.meetsTimedRule(w)
	if timed {
		change.Set = &w.moment.at
	}
	lifetime := map[policy.Standing]scenarios.Duration{policy.LoggedIn: s.scenario.Login.TTL, policy.HomeBased: s.scenario.Login.HomeBasedTTL}
	if ttl, live := lifetime[w.standing]; buys || timed && w.moment.brief || live && isBrief(ttl) {
		change.Freeze = new(true)
	}
	if change == (client.ClockChange{}) {
		return nil
	}
	return []client.SetupCall{controlPost("/clock", change)}
}

func (s *search) meetsTimedRule(w *witness) bool {
	if w.subscriber == nil || w.standing == policy.Revoked || w.result.Reason == scenarios.ReasonMalformedRequest {
		return false
	}
	s.spend(8 * len(s.scenario.Rules))
	for i := range s.scenario.Rules {
		rule := &s.scenario.Rules[i]
		matters := rule.Then.Decision != "" || rule.Then.Grant && w.result.Reason != scenarios.ReasonRule || w.result.Reason == scenarios.ReasonEntitled
		if matters && isTimed(&rule.When) && new(timeless(&rule.When)).Matches(&w.result.Facts) {
			return true
		}
		if w.result.Reason == scenarios.ReasonRule && rule.Name == w.result.Rule {
			break
		}
	}
	return false
}

// loginSetup gives the subscriber's id the witness's standing, so that the request needs no token from an answer.
func (s *search) loginSetup(w *witness) []client.SetupCall {
	if w.standing == policy.NoLogin {
		return nil
	}
	revoke := s.revokeLogins(w.subscriber.ID)
	logIn := controlPost(s.route("/logins"), client.LoginRequest{Subscriber: w.subscriber.ID, HomeBased: w.standing == policy.HomeBased})
	if w.standing == policy.Revoked {
		return []client.SetupCall{logIn, revoke}
	}
	return []client.SetupCall{revoke, logIn}
}
