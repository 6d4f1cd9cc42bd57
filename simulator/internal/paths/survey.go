// Package paths lists the ways through a scenario, each with the requests that take it. It sends none of them.
//
// A path is a goal for the package search: a request that ends in a row of the decision table, meets the
// condition of one rule or fault, and escapes the rules that would decide first. What the search finds is put to
// the real policy. If that agrees, the request is the path's witness, from which its calls are written.
package paths

import (
	"context"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Subject is a scenario as a simulator has it.
type Subject struct {
	Scenario *scenarios.Scenario
	// Faults take the place of the scenario's.
	Faults []scenarios.Fault
	// NotFirst is set when another scenario is the simulator's first, and so has the calls that name no MVPD.
	NotFirst bool
}

// Survey is the search for the requests of each reason and rule of a scenario.
type Survey struct {
	Subject
	search *search.Search
	// conditions are those of the rules, and then those of the faults.
	conditions []*scenarios.When
	// allViewers is false if the search was cut short before it had seen every subscriber.
	allViewers bool
	// deciding, granting and terms are the indexes of the three kinds of rule.
	deciding, granting, terms []int

	// byReason has the attempts at each reason. The first with a witness serves, or else the first says why there is none.
	byReason map[scenarios.Reason][]*attempt
	byRule   []*attempt
}

// attempt is a goal, and how the search for it ended.
type attempt struct {
	// Goal lacks its Escapes, so that it shows whether only rules stood in the way.
	search.Goal
	search.Result
	witness *Witness
	// unspellable is set when a request that should have met the goal did not survive being written and read.
	unspellable bool
}

// NewSurvey searches until it has taken so many steps, or the context ends.
func NewSurvey(ctx context.Context, of Subject, limit search.Steps) *Survey {
	s, rules := &Survey{Subject: of, byReason: map[scenarios.Reason][]*attempt{}}, of.Scenario.Rules
	for i := range rules {
		s.conditions = append(s.conditions, &rules[i].When)
		switch then := &rules[i].Then; {
		case then.Decision != "":
			s.deciding = append(s.deciding, i)
		case then.Grant:
			s.granting = append(s.granting, i)
		default:
			s.terms = append(s.terms, i)
		}
	}
	for i := range of.Faults {
		s.conditions = append(s.conditions, &of.Faults[i].When)
	}
	searched := slices.Clone(s.conditions)
	for i, when := range searched {
		// An exception that asks for a verdict spares only some of the requests that its other keys take.
		if plain := *when; when.NeedsVerdict() {
			plain.Not = slices.DeleteFunc(slices.Clone(plain.Not), func(not scenarios.When) bool { return not.NeedsVerdict() })
			searched[i] = &plain
		}
	}
	s.search = search.New(ctx, of.Scenario, searched, limit)
	s.search.All.Viewers, s.allViewers = s.search.Kinds(of.Scenario.Subscribers.All(0))
	for _, r := range rows {
		s.byReason[r.reason] = s.tryRow(r)
	}
	for i := range rules {
		reason, a := s.tryRule(i)
		s.byRule, s.byReason[reason] = append(s.byRule, a), append(s.byReason[reason], a)
	}
	return s
}

// Witnesses returns the requests that were found for a reason, the plainest first.
func (s *Survey) Witnesses(reason scenarios.Reason) []*Witness { return witnesses(s.byReason[reason]) }

func witnesses(attempts []*attempt) (found []*Witness) {
	for _, a := range attempts {
		if a.witness != nil {
			found = append(found, a.witness)
		}
	}
	return found
}

// CutShort reports whether the search for a reason ended at its bound, so that it may have missed a request.
func (s *Survey) CutShort(reasons ...scenarios.Reason) bool {
	return slices.ContainsFunc(reasons, func(reason scenarios.Reason) bool { return anyCutShort(s.byReason[reason]) })
}

// tryRow looks for a request that ends in a row, and meets these conditions.
func (s *Survey) tryRow(r row, meets ...int) []*attempt {
	goal := search.Goal{Choices: s.search.All, Meets: meets, Escapes: s.deciding, Passes: r.passes, Fails: r.fails}
	ends := func(w *Witness) bool { return w.Result.Reason == r.reason }
	try := func(goal search.Goal, how Witness) []*attempt { return []*attempt{s.try(goal, how, ends)} }
	switch r.reason {
	case scenarios.ReasonMalformedRequest, scenarios.ReasonMissingAttribute, scenarios.ReasonUnknownSubscriber:
		return []*attempt{s.tryFaulty(r.reason)}
	case scenarios.ReasonRule:
		return nil
	case scenarios.ReasonLoginEnded:
		goal.Viewers, goal.Escapes = s.viewersWho(s.CanLogIn), nil
		return try(goal, Witness{Standing: policy.Revoked})
	case scenarios.ReasonUnsupportedAction:
		return try(goal, Witness{Action: "RECORD"})
	case scenarios.ReasonNotSubscribed:
		goal.Escapes = slices.Concat(s.deciding, s.granting)
	case scenarios.ReasonEntitled:
		plain := goal
		plain.Escapes = slices.Concat(s.deciding, s.terms)
		return orElse(try(plain, Witness{}), func() []*attempt { return try(goal, Witness{}) })
	case scenarios.ReasonLeftHome:
		housed, how := goal, Witness{Standing: policy.HomeBased}
		housed.Viewers = s.viewersWho(func(subscriber *subscribers.Subscriber) bool { return len(subscriber.HomeNetworks) > 0 })
		return orElse(try(housed, how), func() []*attempt { return s.tryWithGrants(goal, how, ends) })
	}
	return s.tryWithGrants(goal, Witness{}, ends)
}

// orElse falls back on wider attempts, unless the preferred ones have found a request.
func orElse(preferred []*attempt, wider func() []*attempt) []*attempt {
	if witnesses(preferred) != nil {
		return preferred
	}
	return wider()
}

// tryWithGrants tries a goal as it is, and then with each rule that grants in the place of a subscription that it needs.
func (s *Survey) tryWithGrants(goal search.Goal, how Witness, wanted func(*Witness) bool) []*attempt {
	attempts := []*attempt{s.try(goal, how, wanted)}
	for _, grant := range s.granting {
		if attempts[len(attempts)-1].witness != nil || goal.Passes&search.Subscription == 0 {
			break
		}
		granted := goal
		granted.Meets, granted.Passes = append(slices.Clip(goal.Meets), grant), goal.Passes&^search.Subscription
		attempts = append(attempts, s.try(granted, how, wanted))
	}
	return attempts
}

// tryRule looks for a request whose verdict names the rule, and that meets these conditions.
// It also returns the reason of that verdict.
func (s *Survey) tryRule(i int, meets ...int) (scenarios.Reason, *attempt) {
	earlier := func(kind []int) []int {
		n, _ := slices.BinarySearch(kind, i)
		return kind[:n]
	}
	rule, reason, goal := &s.Scenario.Rules[i], scenarios.ReasonEntitled, search.Goal{Choices: s.search.All, Meets: append([]int{i}, meets...)}
	switch {
	case rule.Then.Decision != "":
		reason, goal.Escapes = scenarios.ReasonRule, earlier(s.deciding)
	case rule.Then.Grant:
		goal.Escapes = slices.Concat(s.deciding, earlier(s.granting))
		goal.Passes, goal.Fails = search.Entitled&^search.Subscription, search.Subscription
	default:
		goal.Escapes, goal.Passes = slices.Concat(s.deciding, earlier(s.terms)), search.Entitled
	}
	return reason, s.try(goal, Witness{}, func(w *Witness) bool { return w.Result.Reason == reason && w.Result.Rule == rule.Name })
}

// try searches for a request, completes it with the standing and the action of how, and puts it to the policy.
func (s *Survey) try(goal search.Goal, how Witness, wanted func(*Witness) bool) *attempt {
	a := &attempt{Goal: goal}
	a.Escapes = nil
	goal.Accept = func(request search.Request) bool {
		w := how
		w.Request = request
		if s.Decide(&w) && wanted(&w) {
			a.witness = &w
		}
		a.unspellable = a.witness == nil
		return a.witness != nil
	}
	a.Result = s.search.Find(goal)
	a.CutShort = a.witness == nil && (a.CutShort || !s.allViewers)
	s.search.Keep(8 * len(a.Shadows))
	return a
}

// tryFaulty needs no search, since these requests are refused before any rule sees them.
func (s *Survey) tryFaulty(reason scenarios.Reason) *attempt {
	w := &Witness{Request: search.Request{Title: s.search.All.Titles[0], IP: s.search.All.Addresses[0], At: s.search.All.Times[0]}}
	w.anonymous = reason == scenarios.ReasonMissingAttribute
	if reason == scenarios.ReasonMalformedRequest {
		w.Title = &search.Title{Name: `<rss version="2.0"><channel>`}
		if viewers := s.search.All.Viewers; len(viewers) > 0 {
			w.Subscriber = viewers[0].Subscriber
		}
	}
	if !s.Decide(w) || w.Result.Reason != reason {
		return &attempt{unspellable: true}
	}
	return &attempt{witness: w}
}

func (s *Survey) viewersWho(suit func(*subscribers.Subscriber) bool) []*search.Viewer {
	return slices.DeleteFunc(slices.Clone(s.search.All.Viewers), func(v *search.Viewer) bool { return !suit(v.Subscriber) })
}

// CanLogIn is false of nil, which is a stranger.
func (s *Survey) CanLogIn(subscriber *subscribers.Subscriber) bool {
	return subscriber != nil && (subscriber.Status == subscribers.Active || !s.Scenario.Login.RefuseInactive)
}
