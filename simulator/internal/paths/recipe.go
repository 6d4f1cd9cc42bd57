package paths

import (
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// recipe makes a path of a witness. Its setup puts right all that the answer depends on, so that
// paths can be taken in any order, whatever the others left behind.
func (s *Survey) recipe(w *Witness) client.Path {
	path := s.ask(w, false)
	s.search.Spend(8 * len(s.conditions))
	meets := func(f scenarios.Fault) bool {
		return appliesTo(&f, scenarios.EndpointAuthz) && (s.inSOAP(w) || !needsSAML(&f)) && couldHold(f.When, w)
	}
	if slices.ContainsFunc(s.Faults, meets) {
		path.Setup = append(path.Setup, s.ClearFaults())
	}
	path.Setup = slices.Concat(path.Setup, s.ClockSetup(w, false), s.loginSetup(w))
	return s.fromDevice(w, path)
}

// ask is the path of the witness's query, with no setup. With wrap it is in SOAP even where bare XACML would do.
func (s *Survey) ask(w *Witness, wrap bool) client.Path {
	path := client.Path{
		Reachable: true, Endpoint: scenarios.EndpointAuthz, Request: s.spell(w, wrap),
		Subscriber: s.subjectOf(w), Resource: w.ResourceID(), Rating: w.Rating, IP: s.neededAddress(w), Action: w.Action, Requestor: w.Requestor,
		Decision: w.Result.Decision, Reason: w.Result.Reason, Obligations: w.Result.Obligations,
		Outcomes: outcomesOf(w.Result.Decision, w.Result.Obligations),
	}
	if s.Scenario.Dialect.VerifyQueries {
		path.SignAs = s.issuer("")
	}
	return path
}

// couldHold reports whether a condition might hold for the request at some time.
func couldHold(when scenarios.When, w *Witness) bool {
	when.From, when.Until, when.Not = time.Time{}, time.Time{}, nil
	return when.Matches(&w.Result.Facts)
}

func isTimed(when scenarios.When) bool {
	return !when.From.IsZero() || !when.Until.IsZero() || slices.ContainsFunc(when.Not, isTimed)
}

// ClockSetup stops the clock at the witness's time if its answer depends on that, or if timed is set.
// It also stops it for a login that might end before the request comes.
func (s *Survey) ClockSetup(w *Witness, timed bool) []client.SetupCall {
	meetsTimedRule := func(rule scenarios.Rule) bool { return isTimed(rule.When) && couldHold(rule.When, w) }
	if w.Subscriber.ID != "" && w.Standing != policy.Revoked && w.Result.Reason != scenarios.ReasonMalformedRequest {
		timed = timed || len(w.Subscriber.Purchases) > 0 || slices.ContainsFunc(s.Scenario.Rules, meetsTimedRule)
	}
	switch {
	case timed:
		return []client.SetupCall{ControlPost("/clock", api.ClockChange{Set: &w.At, Freeze: new(true)})}
	case w.Standing == policy.LoggedIn:
		return FreezeIfBrief(s.Scenario.Login.TTL)
	case w.Standing == policy.HomeBased:
		return FreezeIfBrief(s.Scenario.Login.HomeBasedTTL)
	}
	return nil
}

// loginSetup gives the subscriber's id the witness's standing, so that the request needs no token from an answer.
func (s *Survey) loginSetup(w *Witness) []client.SetupCall {
	if w.Standing == policy.NoLogin {
		return nil
	}
	revoke, start := s.RevokeLogins(w.Subscriber.ID), logIn(s.Scenario.MVPD.ID, client.LoginRequest{Subscriber: w.Subscriber.ID, HomeBased: w.Standing == policy.HomeBased})
	if w.Standing == policy.Revoked {
		return []client.SetupCall{start, revoke}
	}
	return []client.SetupCall{revoke, start}
}

// addRelogins keeps the paths independent for a client that sends subject-id. Once a subscriber has
// logged in, the id stands for that login, which one path may leave revoked, home-based or about to
// expire. So every other question of that subscriber starts with a fresh login.
func (s *Survey) addRelogins(list []client.Path) {
	loggedIn := map[subscribers.ID]bool{}
	for i := range list {
		if path := &list[i]; path.HTTP != nil || setsUpLogin(path) {
			subscriber, known := s.Scenario.Subscribers.ByID(path.Subscriber)
			loggedIn[path.Subscriber] = known && s.CanLogIn(&subscriber)
		}
	}
	for i := range list {
		path := &list[i]
		if path.Request == "" || !loggedIn[path.Subscriber] || setsUpLogin(path) || path.Reason == scenarios.ReasonMalformedRequest {
			continue
		}
		path.Setup = append(append(path.Setup, FreezeIfBrief(s.Scenario.Login.TTL)...), logIn(s.Scenario.MVPD.ID, client.LoginRequest{Subscriber: path.Subscriber}))
	}
}

func setsUpLogin(path *client.Path) bool {
	return slices.ContainsFunc(path.Setup, func(call client.SetupCall) bool { return strings.HasSuffix(call.Path, "/logins") })
}
