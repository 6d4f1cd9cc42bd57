package paths

import (
	"cmp"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// faultPath puts the fault alone in force, in a form that fires at once.
func (s *Survey) faultPath(i int) client.Path {
	f := &s.Faults[i]
	a := s.tryFault(len(s.Scenario.Rules) + i)
	switch w := cmp.Or(a.witnesses...); {
	case w == nil && slices.ContainsFunc(f.When.Not, func(not scenarios.When) bool { return not.NeedsVerdict() }):
		return client.Path{Undecided: true, Why: "one request was tried for each reason and rule, and its not spares them all"}
	case w == nil && f.When.NeedsVerdict():
		return s.unreached("no request that it matches gets such a decision and reason", a)
	case w == nil:
		return s.pathOf(a)
	case s.NeverFires(f):
		return client.Path{Why: "its first, after, every, probability and rate_limit together leave no request to fire on"}
	}
	w, meet := a.witnesses[0], s.atOtherEndpoint
	if appliesTo(f, scenarios.EndpointAuthz) {
		meet = s.atAuthorization
	}
	path := meet(w, f)
	if path.Reachable {
		arm := []client.SetupCall{s.ClearFaults(), ControlPost(s.Route("/faults"), s.eager(f))}
		path.Failure, path.Setup = failureOf(f).Kind, slices.Concat(arm, s.ClockSetup(w, isTimed(f.When)), path.Setup)
	}
	return path
}

// tryFault prefers a request that is permitted, then one of a subscriber who can log in, and at last takes anyone's.
func (s *Survey) tryFault(condition int) *attempt {
	meets := func(w *Witness) bool { return s.conditions[condition].Matches(&w.Result.Facts) }
	if s.conditions[condition].NeedsVerdict() {
		return s.tryVerdicts(condition, meets)
	}
	permitted := search.Goal{Choices: s.search.All, Meets: []int{condition}, Escapes: s.deciding, Passes: search.Entitled}
	if a := s.tryWithGrants(permitted, Witness{}, meets); a.witnesses != nil {
		return a
	}
	anyone := search.Goal{Choices: s.search.All, Meets: permitted.Meets}
	anyone.Viewers = slices.Concat(s.viewersWho(s.CanLogIn), anyone.Viewers, []*search.Viewer{s.search.Viewer(nobody)})
	return s.try(anyone, Witness{}, meets)
}

// tryVerdicts looks for a request of each reason and each rule, until one gets a verdict that the fault asks for.
func (s *Survey) tryVerdicts(condition int, meets func(*Witness) bool) *attempt {
	all := &attempt{}
	for i := 0; i < len(rows)+len(s.Scenario.Rules) && all.witnesses == nil; i++ {
		var a *attempt
		if i < len(rows) {
			a = s.tryRow(rows[len(rows)-1-i], condition)
		} else {
			_, a = s.tryRule(i-len(rows), condition)
		}
		if a.witnesses == nil || meets(a.witnesses[0]) {
			all.add(a)
		}
	}
	return all
}

// eager returns the fault without what spares some of its requests.
func (s *Survey) eager(f *scenarios.Fault) scenarios.Fault {
	eager := scenarios.Fault{Name: f.Name, When: f.When, Latency: f.Latency, Fail: f.Fail, AsWritten: f.AsWritten}
	// A fault that is out of force may name a subscriber who has gone since, and could not be added so.
	eager.When.Subscriber = slices.DeleteFunc(slices.Clone(f.When.Subscriber), func(p scenarios.Pattern) bool {
		_, exists := s.Scenario.Subscribers.ByID(subscribers.ID(p))
		return !exists && match.IsExact(p)
	})
	return eager
}

// NeverFires plays the fault's counters, with all requests taken to come within one second.
func (s *Survey) NeverFires(f *scenarios.Fault) bool {
	const mostPlayed, injectCost = 10_000, 64
	after, every := max(f.After, f.RateLimit), max(f.Every, 1)
	switch {
	case f.Probability != nil && *f.Probability == 0, f.First > 0 && f.First/every <= after/every:
		return true
	case f.First == 0 || f.First > mostPlayed || f.Probability == nil:
		return false
	}
	everywhere := scenarios.When{Endpoint: []scenarios.Endpoint{scenarios.EndpointAuthz}}
	counted := scenarios.Fault{Name: f.Name, When: everywhere, After: after, Every: f.Every, Probability: f.Probability}
	armed := fault.NewSet(&scenarios.Scenario{Seed: s.Scenario.Seed, Faults: []scenarios.Fault{counted}})
	for range f.First {
		effect := armed.Inject(fault.Request{Endpoint: scenarios.EndpointAuthz, Facts: make([]match.Facts, 1)})
		if effect.Fired != nil || !s.search.Spend(injectCost) {
			return false
		}
	}
	return true
}

// atAuthorization is the path of a fault that applies to authorizations.
func (s *Survey) atAuthorization(w *Witness, f *scenarios.Fault) client.Path {
	if needsSAML(f) && w.Device != "" && s.Scenario.Broker.Authorization != scenarios.AuthorizeSOAP {
		return client.Path{Why: "its condition asks for a device, and the broker asks this MVPD without SAML"}
	}
	path, effect := s.ask(w, needsSAML(f)), fault.Effect{Failure: *failureOf(f)}
	path.Setup, path.Outcomes = s.loginSetup(w), s.outcomesUnder(f, path.Outcomes)
	switch sent := effect.Results([]xacml.Result{{Decision: path.Decision}}); {
	// A second assertion has a second decision.
	case effect.Hides() || len(sent) == 0, effect.Failure.Kind == scenarios.FailAssertionBefore, effect.Failure.Kind == scenarios.FailAssertionAfter:
		path.Decision, path.Reason, path.Obligations = "", "", nil
	case effect.Overrules():
		path.Decision, path.Reason, path.Obligations = sent[0].Decision, scenarios.ReasonFault, nil
	}
	return s.fromDevice(w, path)
}

// atOtherEndpoint is the path of a fault that applies to no authorization, at the first of its endpoints that will do.
func (s *Survey) atOtherEndpoint(w *Witness, f *scenarios.Fault) (path client.Path) {
	for _, endpoint := range f.When.Endpoint {
		meet := s.atBroker
		if endpoint == scenarios.EndpointSAML || endpoint == scenarios.EndpointOAuth {
			meet = s.atLogin
		}
		if path = meet(w, f, endpoint); path.HTTP == nil {
			continue
		}
		path.Reachable, path.Endpoint = true, endpoint
		if f.When.IP != nil {
			path.IP = w.IP
			for _, request := range path.HTTP {
				request.Headers[actor.AddressHeader] = w.IP.String()
			}
		}
		break
	}
	return path
}

func asksWho(w *scenarios.When) bool {
	return w.Subscriber != nil || w.Package != nil || w.Zip != nil || w.Status != nil || w.Attributes != nil
}

func asksWhat(w *scenarios.When) bool { return w.Resource != nil || w.Rating != nil }

func appliesTo(f *scenarios.Fault, endpoint scenarios.Endpoint) bool {
	return slices.ContainsFunc(f.When.Endpoint, func(e scenarios.Endpoint) bool { return e.Covers(endpoint) })
}

func needsSAML(f *scenarios.Fault) bool { return needs(f)&fault.SAMLMessage != 0 }

// needs returns the parts that an answer must have for the fault to spoil it.
func needs(f *scenarios.Fault) fault.Answer { return fault.Needs(failureOf(f).Kind) }

// failureOf has no Kind for a fault that only delays.
func failureOf(f *scenarios.Fault) *scenarios.Failure { return cmp.Or(f.Fail, &scenarios.Failure{}) }
