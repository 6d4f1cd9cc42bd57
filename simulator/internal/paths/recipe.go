package paths

import (
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// recipe makes a path of a witness. Its setup puts right all that the answer depends on, so that
// paths can be taken in any order, whatever the others left behind.
func (s *Survey) recipe(w *Witness) client.Path {
	path := s.ask(w, false)
	s.search.Spend(8 * len(s.conditions))
	meets := func(f scenarios.Fault) bool { return spoilsAuthorization(&f, s.inSOAP(w)) && couldHold(f.When, w) }
	if slices.ContainsFunc(s.Faults, meets) {
		path.Setup = append(path.Setup, s.ClearFaults())
	}
	path.Setup = slices.Concat(path.Setup, s.ClockSetup(w, false), s.loginSetup(w))
	return s.fromDevice(w, path)
}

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
	if w.Subscriber != nil && w.Standing != policy.Revoked && w.Result.Reason != scenarios.ReasonMalformedRequest {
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
	revoke, logIn := s.RevokeLogins(w.Subscriber.ID), s.logIn(client.LoginRequest{Subscriber: w.Subscriber.ID, HomeBased: w.Standing == policy.HomeBased})
	if w.Standing == policy.Revoked {
		return []client.SetupCall{logIn, revoke}
	}
	return []client.SetupCall{revoke, logIn}
}
