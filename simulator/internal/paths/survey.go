// Package paths lists the ways through a scenario, each with the requests that take it. It sends none of them.
//
// A path is a goal for the package search: a request that ends in a row of the decision table, meets the
// condition of one rule or fault, and escapes the rules that would decide first. What the search finds is put to
// the real policy. If that agrees, the request is the path's witness, from which its calls are written.
package paths

import (
	"cmp"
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

	byReason map[scenarios.Reason]*attempt
	byRule   []*attempt
}

// attempt is how the search for a path's request ended.
type attempt struct {
	// Goal lacks its Escapes, so that it shows whether only rules stood in the way.
	search.Goal
	search.Result
	// witnesses has the plainest first.
	witnesses []*Witness
	// doubt says why finding none does not prove that there is none.
	doubt string
	// lack is that of the row that was searched for.
	lack string
}

// add takes in another way to the same path. If neither leads there, the first one's goal says why.
func (a *attempt) add(other *attempt) {
	a.witnesses = append(a.witnesses, other.witnesses...)
	a.CutShort, a.doubt = a.CutShort || other.CutShort, cmp.Or(a.doubt, other.doubt)
}

// NewSurvey searches until it has taken so many steps, or the context ends.
func NewSurvey(ctx context.Context, of Subject, limit search.Steps) *Survey {
	s, rules := &Survey{Subject: of, byReason: map[scenarios.Reason]*attempt{}}, of.Scenario.Rules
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
	s.search = search.New(ctx, of.Scenario, s.conditions, limit)
	s.search.All.Viewers, s.allViewers = s.search.Kinds(of.Scenario.Subscribers.All(0))
	for _, r := range rows {
		s.byReason[r.reason] = s.tryRow(r)
		s.byReason[r.reason].lack = r.lack
	}
	for i := range rules {
		reason, a := s.tryRule(i)
		s.byRule = append(s.byRule, a)
		s.byReason[reason].add(a)
	}
	return s
}

// Witnesses returns the requests that were found for a reason, the plainest first.
func (s *Survey) Witnesses(reason scenarios.Reason) []*Witness { return s.byReason[reason].witnesses }

// CutShort reports whether the search for a reason ended at its bound, so that it may have missed a request.
func (s *Survey) CutShort(reason scenarios.Reason) bool { return s.byReason[reason].CutShort }

// tryRow looks for a request that ends in a row, and meets these conditions.
func (s *Survey) tryRow(r row, meets ...int) *attempt {
	goal := search.Goal{Choices: s.search.All, Meets: meets, Escapes: s.deciding, Passes: r.passes, Fails: r.fails}
	ends := func(w *Witness) bool { return w.Result.Reason == r.reason }
	var how Witness
	switch r.reason {
	case scenarios.ReasonMalformedRequest:
		goal.Titles = []*search.Title{s.search.Title("", 0)} // conditions see no name in what cannot be read
		goal.Titles[0].Name = `<rss version="2.0"><channel>`
		goal.Viewers, goal.Escapes = append(slices.Clip(goal.Viewers), s.search.Viewer(nobody)), nil
	case scenarios.ReasonMissingAttribute:
		how.anonymous, goal.Viewers, goal.Escapes = true, []*search.Viewer{s.search.Viewer(nobody)}, nil
	case scenarios.ReasonUnknownSubscriber:
		goal.Viewers, goal.Escapes = []*search.Viewer{s.search.Viewer(nobody)}, nil
	case scenarios.ReasonRule:
		return &attempt{Goal: goal} // each rule adds its own
	case scenarios.ReasonLoginEnded:
		how.Standing, goal.Viewers, goal.Escapes = policy.Revoked, s.viewersWho(s.CanLogIn), nil
	case scenarios.ReasonUnsupportedAction:
		how.Action = "RECORD"
	case scenarios.ReasonNotSubscribed:
		goal.Escapes = slices.Concat(s.deciding, s.granting)
	case scenarios.ReasonLeftHome:
		hasHome := func(subscriber *subscribers.Subscriber) bool { return len(subscriber.HomeNetworks) > 0 }
		how.Standing, goal.Viewers = policy.HomeBased, slices.Concat(s.viewersWho(hasHome), goal.Viewers)
	case scenarios.ReasonEntitled:
		onUsualTerms := goal
		onUsualTerms.Escapes = slices.Concat(s.deciding, s.terms)
		if a := s.try(onUsualTerms, how, ends); a.witnesses != nil {
			return a
		}
		return s.try(goal, how, ends) // each rule that grants adds its own
	}
	return s.tryWithGrants(goal, how, ends)
}

// tryWithGrants tries a goal as it is, and then with each rule that grants in the place of a subscription that it needs.
func (s *Survey) tryWithGrants(goal search.Goal, how Witness, wanted func(*Witness) bool) *attempt {
	a := s.try(goal, how, wanted)
	for _, grant := range s.granting {
		if a.witnesses == nil && goal.Passes&search.Subscription != 0 {
			granted := goal
			granted.Meets, granted.Passes = append(slices.Clip(goal.Meets), grant), goal.Passes&^search.Subscription
			a.add(s.try(granted, how, wanted))
		}
	}
	return a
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
		w.Request, a.doubt = request, whyUnspellable
		if s.Decide(&w) && wanted(&w) {
			a.witnesses, a.doubt = []*Witness{&w}, ""
		}
		return a.witnesses != nil
	}
	// A goal that asks for nothing is met even when no steps are left.
	if len(goal.Meets)+len(goal.Escapes) == 0 && goal.Passes|goal.Fails == 0 && len(goal.Viewers) > 0 &&
		goal.Accept(search.Request{Subscriber: goal.Viewers[0].Subscriber, Title: goal.Titles[0], IP: goal.Addresses[0], At: goal.Times[0]}) {
		return a
	}
	a.Result = s.search.Find(goal)
	if slices.ContainsFunc(a.Shadows, s.hasUntriedException) {
		a.doubt = cmp.Or(a.doubt, whyUntried)
	}
	a.CutShort = a.witnesses == nil && (a.CutShort || !s.allViewers)
	s.search.Keep(8 * len(a.Shadows))
	return a
}

func (s *Survey) viewersWho(suit func(*subscribers.Subscriber) bool) []*search.Viewer {
	return slices.DeleteFunc(slices.Clone(s.search.All.Viewers), func(v *search.Viewer) bool { return !suit(v.Subscriber) })
}

// CanLogIn reports whether the MVPD lets a subscriber log in.
func (s *Survey) CanLogIn(subscriber *subscribers.Subscriber) bool {
	return subscriber.ID != "" && (subscriber.Status == subscribers.Active || !s.Scenario.Login.RefuseInactive)
}
