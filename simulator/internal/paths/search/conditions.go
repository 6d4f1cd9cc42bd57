package search

import (
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// conditions are those of a search, taken apart by key.
type conditions struct {
	// all has the caller's conditions, and then each of their exceptions as a condition of its own.
	all []*scenarios.When
	// exceptions has, for each of all, the indexes of the conditions under its not.
	exceptions [][]int
	compile    func(scenarios.When) scenarios.When

	account, packages, zip, resource, rating, ip, sender, period facet
	// zipsByArea narrows the facet of zips for each area that a viewer lives in.
	zipsByArea map[string]*facet
	// filler is a letter that no pattern has.
	filler string
}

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

func newConditions(scenario *scenarios.Scenario, given []*scenarios.When) conditions {
	c := conditions{compile: scenario.Compile, all: slices.Clone(given), exceptions: make([][]int, len(given)), zipsByArea: map[string]*facet{}}
	for i, when := range given {
		for j := range when.Not {
			c.exceptions[i] = append(c.exceptions[i], len(c.all))
			c.all, c.exceptions = append(c.all, &when.Not[j]), append(c.exceptions, nil)
		}
	}
	type when = scenarios.When
	c.account = c.newFacet(func(to, w *when) int {
		to.Subscriber, to.Status, to.Attributes = w.Subscriber, w.Status, w.Attributes
		return len(w.Subscriber) + len(w.Status) + len(w.Attributes)
	})
	c.packages = c.newFacet(func(to, w *when) int { to.Package = w.Package; return len(w.Package) })
	c.zip = c.newFacet(func(to, w *when) int { to.Zip = w.Zip; return len(w.Zip) })
	c.resource = c.newFacet(func(to, w *when) int { to.Resource = w.Resource; return len(w.Resource) })
	c.rating = c.newFacet(func(to, w *when) int { to.Rating = w.Rating; return len(w.Rating) })
	c.ip = c.newFacet(func(to, w *when) int { to.IP = w.IP; return len(w.IP) })
	c.sender = c.newFacet(func(to, w *when) int {
		to.Requestor, to.Device = w.Requestor, w.Device
		return len(w.Requestor) + len(w.Device)
	})
	c.period = c.newFacet(func(to, w *when) int { to.From, to.Until = w.From, w.Until; return len(ends(w.From, w.Until)) })
	c.filler = unusedLetter(c.all)
	return c
}

// newFacet takes a function that copies the facet's keys from one condition to another, and counts their values.
func (c *conditions) newFacet(copyKeys func(to, from *scenarios.When) int) facet {
	f, byText := facet{free: NewSet(len(c.all)), known: map[any]Set{}}, map[string]*clause{}
	for i, when := range c.all {
		var part scenarios.When
		values := copyKeys(&part, when)
		if values == 0 {
			f.free.Add(i)
			continue
		}
		text, _ := json.Marshal(part) // the scenario's own types always encode
		shared := byText[string(text)]
		if shared == nil {
			shared = &clause{When: c.compile(part), steps: min(1+values, 20)}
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

// ends returns those ends of a period that are set.
func ends(from, until time.Time) []time.Time {
	return slices.DeleteFunc([]time.Time{from, until}, time.Time.IsZero)
}

// Instance returns a name that the pattern matches. A star becomes a letter that no pattern has, so that the
// name matches as few other patterns as any could.
func (s *Search) Instance(p scenarios.Pattern) string {
	return strings.ReplaceAll(string(p), "*", s.filler)
}

func unusedLetter(all []*scenarios.When) string {
	var used strings.Builder
	for _, w := range all {
		for _, pattern := range slices.Concat(w.Resource, w.Requestor, w.Device) {
			used.WriteString(strings.ToLower(string(pattern)))
		}
	}
	for _, letter := range "xzq0123456789_~" {
		if !strings.ContainsRune(used.String(), letter) {
			return string(letter)
		}
	}
	return "ʒ"
}
