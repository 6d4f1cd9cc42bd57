package paths

import (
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
	f, condition := &s.Faults[i], len(s.Scenario.Rules)+i
	attempts := s.tryFault(condition)
	switch {
	case witnesses(attempts) != nil:
	case slices.ContainsFunc(f.When.Not, func(not scenarios.When) bool { return not.NeedsVerdict() }):
		return client.Path{Undecided: true, Why: "one request was tried for each reason and rule, and its not spares them all"}
	case f.When.NeedsVerdict():
		return s.unreached(attempts, "no request that it matches gets such a decision and reason")
	default:
		return s.pathOf(attempts, "")
	}
	w := witnesses(attempts)[0]
	if s.NeverFires(f) {
		return client.Path{Why: "its first, after, every, probability and rate_limit together leave no request to fire on"}
	}
	eager := s.eager(f)
	var path client.Path
	if appliesTo(f, scenarios.EndpointAuthz) {
		path = s.fromDevice(w, s.spoiled(w, &eager))
		if w.Device != "" && needs(f)&fault.SAMLMessage != 0 && s.Scenario.Broker.Authorization != scenarios.AuthorizeSOAP {
			path = client.Path{Why: "its condition asks for a device, and the broker asks this MVPD without SAML"}
		}
	} else {
		path = s.atOtherEndpoint(w, &eager)
	}
	if !path.Reachable {
		return path
	}
	if f.Fail != nil {
		path.Failure = f.Fail.Kind
	}
	arm := []client.SetupCall{s.ClearFaults(), ControlPost(s.Route("/faults"), eager)}
	path.Setup = slices.Concat(arm, s.ClockSetup(w, isTimed(f.When)), path.Setup)
	return path
}

// tryFault prefers a request that is permitted, then one of a subscriber who can log in, and at last takes anyone's.
func (s *Survey) tryFault(condition int) []*attempt {
	meets := func(w *Witness) bool { return s.conditions[condition].Matches(&w.Result.Facts) }
	if s.conditions[condition].NeedsVerdict() {
		return s.tryVerdicts(condition, meets)
	}
	permitted := search.Goal{Choices: s.search.All, Meets: []int{condition}, Escapes: s.deciding, Passes: search.Entitled}
	return orElse(s.tryWithGrants(permitted, Witness{}, meets), func() []*attempt {
		anyone := search.Goal{Choices: s.search.All, Meets: permitted.Meets}
		anyone.Viewers = slices.Concat(s.viewersWho(s.CanLogIn), anyone.Viewers, []*search.Viewer{s.search.Viewer(nil)})
		return []*attempt{s.try(anyone, Witness{}, meets)}
	})
}

// tryVerdicts looks for a request of each reason and each rule, until one gets a verdict that the fault asks for.
func (s *Survey) tryVerdicts(condition int, meets func(*Witness) bool) (failed []*attempt) {
	for i := range len(rows) + len(s.Scenario.Rules) {
		var attempts []*attempt
		if i < len(rows) {
			attempts = s.tryRow(rows[len(rows)-1-i], condition)
		} else {
			_, a := s.tryRule(i-len(rows), condition)
			attempts = []*attempt{a}
		}
		if found := witnesses(attempts); found == nil {
			failed = append(failed, attempts...)
		} else if meets(found[0]) {
			return attempts
		}
	}
	return failed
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

func (s *Survey) arm(f *scenarios.Fault) *fault.Set {
	return fault.NewSet(&scenarios.Scenario{Seed: s.Scenario.Seed, Faults: []scenarios.Fault{*f}})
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
	armed := s.arm(&scenarios.Fault{Name: f.Name, When: everywhere, After: after, Every: f.Every, Probability: f.Probability})
	for range f.First {
		effect := armed.Inject(fault.Request{Endpoint: scenarios.EndpointAuthz, Facts: make([]match.Facts, 1)})
		if effect.Fired != nil || !s.search.Spend(injectCost) {
			return false
		}
	}
	return true
}

// spoiled is the path of an authorization that the fault applies to.
func (s *Survey) spoiled(w *Witness, f *scenarios.Fault) client.Path {
	soap := s.inSOAP(w) || needs(f)&fault.SAMLMessage != 0
	effect := s.arm(f).Inject(fault.Request{Endpoint: scenarios.EndpointAuthz, Answer: answerOf(soap), Facts: []match.Facts{w.Result.Facts}})
	if effect.Fired == nil {
		return client.Path{Why: "no answer to an authorization has what this kind of failure spoils"}
	}
	path := s.ask(w, soap)
	path.Setup, path.Outcomes = s.loginSetup(w), s.outcomesUnder(f, path.Outcomes)
	switch sent := effect.Results([]xacml.Result{{Decision: path.Decision}}); {
	// A second assertion has a second decision.
	case effect.Hides() || len(sent) == 0, effect.Failure.Kind == scenarios.FailAssertionBefore, effect.Failure.Kind == scenarios.FailAssertionAfter:
		path.Decision, path.Reason, path.Obligations = "", "", nil
	case effect.Overrules():
		path.Decision, path.Reason, path.Obligations = sent[0].Decision, scenarios.ReasonFault, nil
	}
	return path
}

// atOtherEndpoint is the path of a fault that applies to no authorization, at the first of its endpoints that will do.
func (s *Survey) atOtherEndpoint(w *Witness, f *scenarios.Fault) (path client.Path) {
	for _, endpoint := range f.When.Endpoint {
		if endpoint == scenarios.EndpointSAML || endpoint == scenarios.EndpointOAuth {
			path = s.atLogin(w, f, endpoint)
		} else {
			path = s.atBroker(w, f, endpoint)
		}
		if path.HTTP != nil {
			path.Reachable, path.Endpoint = true, endpoint
			break
		}
	}
	if !path.Reachable {
		return path
	}
	if w.Device != "" {
		// Registering and getting a token need no device, but may name one.
		path.HTTP[len(path.HTTP)-1].Headers[actor.DeviceHeader] = actor.Fingerprint(w.Device)
	}
	if f.When.IP != nil {
		path.IP = w.IP
		for _, request := range path.HTTP {
			request.Headers[actor.AddressHeader] = w.IP.String()
		}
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

// spoilsAuthorization reports whether the fault can apply to an authorization, in SOAP or in bare XACML.
func spoilsAuthorization(f *scenarios.Fault, soap bool) bool {
	return appliesTo(f, scenarios.EndpointAuthz) && needs(f)&^answerOf(soap) == 0
}

// answerOf returns the parts that the answer to an authorization has.
func answerOf(soap bool) fault.Answer {
	if soap {
		return fault.Decision | fault.SAMLMessage | fault.Assertion
	}
	return fault.Decision
}

// needs returns the parts that an answer must have for the fault to spoil it.
func needs(f *scenarios.Fault) fault.Answer {
	if f.Fail == nil {
		return 0
	}
	return fault.Needs(f.Fail.Kind)
}
