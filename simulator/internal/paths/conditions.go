package paths

import (
	"encoding/json"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// conditions are those of the rules and then of the faults, taken apart by key. A condition holds when
// all its keys do, so each part of a request can be judged alone, as the set of conditions that it allows.
type conditions struct {
	all                                                               []*scenarios.When
	id, account, packages, zip, resource, rating, ip, requestor, time facet
	// named has the conditions that list an id in full. Looking it up spares trying each on everybody.
	named map[string][]int
	// exceptions has those of each rule and fault, and helpful has them all and the grants: see exceptions.go.
	exceptions        [][]int
	grants, helpful   set
	helpfulAddress    bool
	helpfulRequestors []scenarios.Pattern
	helpfulDevices    []scenarios.Pattern
	// attributes has the folded names that conditions ask for.
	attributes map[string]bool
	// filler is a character that no pattern has.
	filler string
}

// facet is one key of all conditions.
type facet struct {
	*meter
	// free are the conditions without the key.
	free    set
	clauses []*clause
	cost    int
	// byValues finds the clause that has the same values.
	byValues map[string]int
}

// clause is one value of a key, and the conditions that have it.
type clause struct {
	conditions []int
	scenarios.When
}

func newConditions(rules []scenarios.Rule, faults []scenarios.Fault, m *meter) *conditions {
	c := &conditions{named: map[string][]int{}, attributes: map[string]bool{}}
	for i := range rules {
		c.all = append(c.all, &rules[i].When)
	}
	for i := range faults {
		c.all = append(c.all, &faults[i].When)
	}
	c.addExceptions()
	c.noteHelpful(rules)
	for _, f := range []*facet{&c.id, &c.account, &c.packages, &c.zip, &c.resource, &c.rating, &c.ip, &c.requestor, &c.time} {
		f.meter, f.free, f.byValues = m, c.newSet(), map[string]int{}
	}
	for i, when := range c.all {
		c.split(i, when)
	}
	c.filler = unusedCharacter(c.all)
	return c
}

func (c *conditions) newSet() set { return newSet(len(c.all)) }

func (c *conditions) split(i int, w *scenarios.When) {
	blank := timeless(w)
	blank.Subscriber, blank.Package, blank.Zip, blank.Resource, blank.Rating, blank.IP, blank.Requestor = nil, nil, nil, nil, nil, nil, nil
	blank.Status, blank.Attributes, blank.Device, blank.Endpoint = nil, nil, nil, nil
	add := func(f *facet, values int, restore func(*scenarios.When)) {
		if values == 0 {
			f.free.add(i)
			return
		}
		part := blank
		restore(&part)
		text, _ := json.Marshal(part) // the scenario's own types always encode
		same, found := f.byValues[string(text)]
		if !found {
			same, f.byValues[string(text)] = len(f.clauses), len(f.clauses)
			f.clauses, f.cost = append(f.clauses, &clause{When: part}), f.cost+1+values
		}
		f.clauses[same].conditions, f.cost = append(f.clauses[same].conditions, i), f.cost+1
	}
	if w.Subscriber == nil || slices.ContainsFunc(w.Subscriber, isWild) {
		add(&c.id, len(w.Subscriber), func(part *scenarios.When) { part.Subscriber = w.Subscriber })
	} else {
		for _, id := range w.Subscriber {
			c.named[strings.ToLower(string(id))] = append(c.named[strings.ToLower(string(id))], i)
		}
	}
	add(&c.account, len(w.Status)+len(w.Attributes), func(part *scenarios.When) { part.Status, part.Attributes = w.Status, w.Attributes })
	for name := range w.Attributes {
		c.attributes[strings.ToLower(name)] = true
	}
	add(&c.packages, len(w.Package), func(part *scenarios.When) { part.Package = w.Package })
	add(&c.zip, len(w.Zip), func(part *scenarios.When) { part.Zip = w.Zip })
	add(&c.resource, len(w.Resource), func(part *scenarios.When) { part.Resource = w.Resource })
	add(&c.rating, len(w.Rating), func(part *scenarios.When) { part.Rating = w.Rating })
	add(&c.ip, len(w.IP), func(part *scenarios.When) { part.IP = w.IP })
	add(&c.requestor, len(w.Requestor)+len(w.Device), func(part *scenarios.When) { part.Requestor, part.Device = w.Requestor, w.Device })
	add(&c.time, len(boundaries(w)), func(part *scenarios.When) { part.From, part.Until = w.From, w.Until })
}

// allows returns the conditions whose key holds for the facts.
func (f *facet) allows(facts match.Facts) set { return f.allowsInto(f.free.clone(), &facts) }

func (f *facet) allowsInto(allowed set, facts *match.Facts) set {
	copy(allowed, f.free)
	if !f.spend(f.cost + len(allowed)) {
		return allowed
	}
	for i := range f.clauses {
		if c := f.clauses[i]; c.Matches(facts) {
			for _, condition := range c.conditions {
				allowed.add(condition)
			}
		}
	}
	return allowed
}

// timeless returns a condition that holds whenever this one could, at whatever time.
func timeless(w *scenarios.When) scenarios.When {
	always := *w
	always.From, always.Until, always.Not = time.Time{}, time.Time{}, nil
	return always
}

func boundaries(w *scenarios.When) []time.Time {
	return slices.DeleteFunc([]time.Time{w.From, w.Until}, time.Time.IsZero)
}

func isTimed(w *scenarios.When) bool {
	return !w.From.IsZero() || !w.Until.IsZero() || slices.ContainsFunc(w.Not, func(not scenarios.When) bool { return isTimed(&not) })
}

func isWild(p scenarios.Pattern) bool { return strings.Contains(string(p), "*") }

// instance returns a name that the pattern matches. Only a star can match the filler, so any other pattern
// that matches this name matches all that p does: no other name would escape more conditions.
func (c *conditions) instance(p scenarios.Pattern, taken func(string) bool) string {
	for filler := c.filler; ; filler += c.filler {
		if name := strings.ReplaceAll(string(p), "*", filler); !isWild(p) || !taken(name) {
			return name
		}
	}
}

func unusedCharacter(all []*scenarios.When) string {
	used := map[rune]bool{}
	for _, w := range all {
		for _, pattern := range slices.Concat(w.Resource, w.Requestor, w.Device) {
			for _, r := range pattern {
				used[unicode.ToLower(r)] = true
			}
		}
	}
	for _, r := range "xzq0123456789_~" {
		if !used[r] {
			return string(r)
		}
	}
	r := '一'
	for used[r] || r < unicode.MaxRune && (!unicode.IsLetter(r) || unicode.ToLower(r) != r) {
		r++
	}
	return string(r)
}
