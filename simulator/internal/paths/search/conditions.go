package search

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// facet is what all conditions say of one part of a request.
type facet struct {
	// free are the conditions that say nothing of it.
	free    Set
	clauses []*clause
	// known has the conditions that each value allows, once they are worked out.
	known map[any]Set
}

// clause is a condition cut down to the keys of one facet, and the conditions that have it in common.
type clause struct {
	scenarios.When
	// steps is the cost of matching it. A long list is looked up, not walked.
	steps      int
	conditions []int
}

// takeApart sorts the keys of the conditions into facets.
func (s *Search) takeApart(given []*scenarios.When) {
	s.conditions, s.exceptions = slices.Clone(given), make([][]int, len(given))
	for i, when := range given {
		for j := range when.Not {
			// An exception that asks for a verdict spares only some of the requests that its other keys match.
			if !when.Not[j].NeedsVerdict() {
				s.exceptions[i] = append(s.exceptions[i], len(s.conditions))
				s.conditions, s.exceptions = append(s.conditions, &when.Not[j]), append(s.exceptions, nil)
			}
		}
	}
	type when = scenarios.When
	s.account = s.newFacet(func(w *when) when { return when{Subscriber: w.Subscriber, Status: w.Status, Attributes: w.Attributes} })
	s.packages = s.newFacet(func(w *when) when { return when{Package: w.Package} })
	s.zip = s.newFacet(func(w *when) when { return when{Zip: w.Zip} })
	s.resource = s.newFacet(func(w *when) when { return when{Resource: w.Resource} })
	s.rating = s.newFacet(func(w *when) when { return when{Rating: w.Rating} })
	s.ip = s.newFacet(func(w *when) when { return when{IP: w.IP} })
	s.sender = s.newFacet(func(w *when) when { return when{Requestor: w.Requestor, Device: w.Device} })
	s.period = s.newFacet(func(w *when) when { return when{From: w.From, Until: w.Until} })
	s.filler = unusedLetter(s.conditions)
}

// newFacet takes a function that cuts a condition down to the facet's keys.
func (s *Search) newFacet(cut func(*scenarios.When) scenarios.When) *facet {
	f, byText := &facet{free: NewSet(len(s.conditions)), known: map[any]Set{}}, map[string]*clause{}
	for i, when := range s.conditions {
		text, _ := json.Marshal(cut(when)) // the scenario's own types always encode
		if string(text) == "{}" {
			f.free.Add(i)
			continue
		}
		shared := byText[string(text)]
		if shared == nil {
			shared = &clause{When: s.scenario.Compile(cut(when)), steps: min(2+bytes.Count(text, []byte(",")), 20)}
			byText[string(text)], f.clauses = shared, append(f.clauses, shared)
		}
		shared.conditions = append(shared.conditions, i)
	}
	return f
}

// allowed returns the conditions that a facet allows for the facts, not to be changed. The result is
// remembered under the value, unless that is nil.
func (s *Search) allowed(f *facet, value any, facts match.Facts) Set {
	if len(f.clauses) == 0 || !s.Spend(1) {
		return f.free
	}
	if known, ok := f.known[value]; ok {
		return known
	}
	allowed := slices.Clone(f.free)
	for _, c := range f.clauses {
		if s.Spend(c.steps) && c.Matches(&facts) {
			for _, i := range c.conditions {
				allowed.Add(i)
			}
		}
	}
	if value != nil && s.Keep(64+8*len(allowed)) {
		f.known[value] = allowed
	}
	return allowed
}

// Instance returns a name that the pattern matches. A star becomes a letter that no pattern has, so that the
// name matches as few other patterns as any could.
func (s *Search) Instance(p scenarios.Pattern) string {
	return strings.ReplaceAll(string(p), "*", s.filler)
}

func unusedLetter(all []*scenarios.When) string {
	letters := []rune("xzq0123456789_~")
	for _, w := range all {
		for _, pattern := range slices.Concat(w.Resource, w.Requestor, w.Device) {
			letters = slices.DeleteFunc(letters, func(r rune) bool { return strings.ContainsRune(strings.ToLower(string(pattern)), r) })
		}
	}
	return string(append(letters, 'ʒ')[0])
}
