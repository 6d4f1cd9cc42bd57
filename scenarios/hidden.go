package scenarios

import (
	"reflect"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// This file finds the rules and faults that never take effect, since another takes all their requests and does
// something else. It goes by the conditions alone, since the control API can add subscribers and set the clock.

func (s *Scenario) checkHiddenRules(all []placedRule) {
	if !slices.ContainsFunc(s.Rules, func(r Rule) bool { return !r.Then.equals(&s.Rules[0].Then) }) || all[0].at.Failed() {
		return
	}
	for i := range all {
		rule := &all[i]
		hiders := s.rulesCovering(&rule.When, func(j int) bool { return all[j].Then.beats(&rule.Then, j < i) && !all[j].Then.equals(&rule.Then) })
		if len(hiders) == 0 {
			continue
		}
		hider, fix := &all[hiders[0]], "narrow that rule (with not, or in a sheet with a column such as Except Zip)"
		if rule.Then.beats(&hider.Then, true) {
			fix += ", or put this one before it"
		}
		rule.doubts()(rule.at, "it never takes effect, since the rule %s %s takes all its requests and decides differently: %s",
			quote(hider.Name), rule.at.Where(hider.at.Position()), fix)
	}
}

// checkIdleRows reports a row such as "Blackout: No" that may be meant as an exception to another row of its sheet.
func (s *Scenario) checkIdleRows(idle, rules []placedRule) {
	for _, row := range idle {
		when := s.Compile(row.When)
		others := s.rulesCovering(&when, func(j int) bool {
			return rules[j].at.Position().File == row.at.Position().File && (rules[j].Then.Decision != "" || rules[j].Then.Grant)
		})
		if len(others) > 0 {
			row.doubts()(row.at, "this row makes no rule, and so no exception to the row %s, which takes all its requests: narrow that row, as with a column Except Zip",
				row.at.Where(rules[others[0]].at.Position()))
		}
	}
}

// rulesCovering returns those of the candidates that are sure to match whenever a condition holds.
func (s *Scenario) rulesCovering(w *When, isCandidate func(rule int) bool) []int {
	// Such a rule also matches the condition's first resource at its start.
	var first *catalog.Resource
	if w.Resource != nil {
		first = s.Catalog.Named(string(w.Resource[0]))
	}
	return s.ruleIndex.Find(first, w.From, func(j int) bool { return isCandidate(j) && s.Rules[j].When.covers(w) })
}

// beats reports whether a rule counts in place of another when both match.
func (then *Then) beats(other *Then, isEarlier bool) bool {
	if (then.Decision == "") != (other.Decision == "") {
		return then.Decision != ""
	}
	return isEarlier && then.Grant == other.Grant
}

// equals passes over the message.
func (then *Then) equals(other *Then) bool {
	return then.Decision == other.Decision && then.Grant == other.Grant && then.Status == other.Status && then.TTL == other.TTL &&
		(then.Obligations == nil && other.Obligations == nil || reflect.DeepEqual(then.Obligations, other.Obligations))
}

func (s *Scenario) checkHiddenFaults(at yamldoc.Place) {
	if at.Failed() {
		return
	}
	for i, f := range s.Faults {
		if hider := s.hiderOfFault(i); hider != nil {
			doubtsOf(f.AsWritten, "the fault")(at.Index(i).Of("fault", f.Name),
				"its failure never shows, since the fault %s fails all its requests in another way: narrow that fault, or put this one before it", quote(hider.Name))
		}
	}
}

// hiderOfFault returns an earlier fault that is sure to fail every request of fault i differently, or nil.
func (s *Scenario) hiderOfFault(i int) *Fault {
	f := &s.Faults[i]
	for j := 0; j < i && f.Fail != nil; j++ {
		other := &s.Faults[j]
		always := other.First == 0 && other.After == 0 && other.Every <= 1 && other.RateLimit == 0 && (other.Probability == nil || *other.Probability == 1)
		// A kind for certain endpoints may strike only some of their answers, such as the signed ones.
		if !always || other.Fail == nil || other.Fail.Kind.endpoints() != nil && other.Fail.Kind != f.Fail.Kind {
			continue
		}
		strikes := func(e Endpoint) bool {
			return slices.ContainsFunc(other.When.Endpoint, func(wide Endpoint) bool { return wide.Covers(e) })
		}
		if takesAll(other.When.Endpoint, f.When.Endpoint, strikes) && other.When.covers(&f.When) && !reflect.DeepEqual(other.Fail, f.Fail) {
			return other
		}
	}
	return nil
}

// covers reports whether the condition is sure to hold whenever the other does.
func (w *When) covers(other *When) bool {
	c := &w.compiled
	return (w.From.IsZero() || !other.From.Before(w.From)) &&
		(w.Until.IsZero() || !other.Until.IsZero() && !other.Until.After(w.Until)) &&
		takesAllNames(c.subscriber, other.Subscriber) && takesAllNames(c.requestor, other.Requestor) && takesAllNames(c.device, other.Device) &&
		(c.zips == other.compiled.zips || takesAll(w.Zip, other.Zip, func(p Pattern) bool { return c.zips.Covers(string(p)) })) &&
		takesAll(w.Resource, other.Resource, c.coversResource) &&
		takesAll(w.Package, other.Package, func(p Pattern) bool {
			return c.packages.Match(string(p)) || c.matchesPackage(&subscribers.Subscriber{Packages: []string{string(p)}})
		}) &&
		takesAll(w.Rating, other.Rating, func(r RatingPattern) bool {
			return slices.Contains(w.Rating, r) || r != unratedPattern && c.rating.Match(string(r))
		}) &&
		listsAll(w.Status, other.Status) && listsAll(w.Decision, other.Decision) && listsAll(w.Reason, other.Reason) &&
		takesAll(w.IP, other.IP, func(n subscribers.Network) bool {
			return slices.ContainsFunc(w.IP, func(wide subscribers.Network) bool { return wide.Bits() <= n.Bits() && wide.Contains(n.Addr()) })
		}) &&
		c.coversAttributes(other.Attributes) &&
		!slices.ContainsFunc(w.Not, other.mayLetIn)
}

// mayLetIn is false if the condition excludes all that another does.
func (w *When) mayLetIn(excluded When) bool {
	return !slices.ContainsFunc(w.Not, func(not When) bool { return not.covers(&excluded) })
}

// takesAll reports whether a key is left out, or takes every value that another condition lists for it.
func takesAll[V any](key, values []V, takes func(V) bool) bool {
	return key == nil || len(values) > 0 && !slices.ContainsFunc(values, func(v V) bool { return !takes(v) })
}

func listsAll[V comparable](key, values []V) bool {
	return takesAll(key, values, func(v V) bool { return slices.Contains(key, v) })
}

func takesAllNames(key *match.Names, values []Pattern) bool {
	return key == nil || len(values) > 0 && !slices.ContainsFunc(values, func(p Pattern) bool { return !key.Match(string(p)) })
}

func (c *compiledWhen) coversResource(name Pattern) bool {
	if resource := c.catalog.Named(string(name)); resource != nil && match.IsExact(name) {
		return c.resources.Match(resource, "")
	}
	return c.resources.Match(nil, string(name))
}

func (c *compiledWhen) coversAttributes(others map[string][]Pattern) bool {
	for name, patterns := range c.attributes {
		if !takesAllNames(patterns, others[name]) {
			return false
		}
	}
	return true
}
