package scenarios

import (
	"reflect"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// This file warns of rules and faults that can never match. It goes by the scenario's text alone, since the
// control API can add subscribers and set the clock.

func (c *compiler) warnOfIdlePatterns(w *When, at place) {
	for i, pattern := range w.Package {
		matches := func(p *bundle) bool { return w.compiled.packages[i].match(p.folded) }
		if !pattern.isExact() && c.affordsComparing(len(c.Catalog.packages)) && !slices.ContainsFunc(c.Catalog.packages, matches) {
			c.warn(at.key("package").index(i), "%s can never match: no package has such a name", quote(string(pattern)))
		}
	}
	for i, pattern := range w.Rating {
		matches := func(r subscribers.Rating) bool { return w.compiled.rating[i].match(fold(r)) }
		if !Pattern(pattern).isExact() && !slices.ContainsFunc(subscribers.Ratings(), matches) {
			c.warn(at.key("rating").index(i), "%s can never match: no rating is spelled like that", quote(string(pattern)))
		}
	}
}

// affordsComparing bounds the search for warnings, which grows with the square of a scenario's size.
func (c *compiler) affordsComparing(count int) bool {
	const most = 1_000_000
	c.compared += count
	return c.compared <= most
}

func (c *compiler) warnOfIdleFaults(at place) {
	for i, f := range c.Faults {
		if (f.When.Resource != nil || f.When.Rating != nil) && !slices.ContainsFunc(f.When.Endpoint, Endpoint.hasResource) {
			c.warn(at.index(i).of("fault", f.Name).key("when"), "it can never match: no request to %s names a resource or a rating", f.When.Endpoint[0])
		}
		if f.When.Device != nil && !slices.ContainsFunc(f.When.Endpoint, Endpoint.hasDevice) {
			c.warn(at.index(i).of("fault", f.Name).key("when"), "it can never match: no request to %s names a device", f.When.Endpoint[0])
		}
	}
}

func (e Endpoint) hasDevice() bool { return e != EndpointSAML && e != EndpointOAuth }

func (e Endpoint) hasResource() bool {
	return !slices.Contains([]Endpoint{
		EndpointSAML, EndpointOAuth, EndpointRegister, EndpointToken, EndpointConfiguration, EndpointSessions, EndpointProfiles, EndpointLogout,
	}, e)
}

func (c *compiler) warnOfShadowedRules(at place) {
	if len(c.mistakes) > 0 {
		return
	}
	anyRequest := marks{^uint64(0), ^uint64(0), ^uint64(0)}
	for i := 0; i < len(c.Rules) && c.affordsComparing(1); i++ {
		rule := &c.Rules[i]
		// A rule that covers this one holds at its start too.
		c.sieve.sift(anyRequest, rule.When.From, func(j int) bool {
			earlier := &c.Rules[j]
			if j >= i || !c.affordsComparing(1+earlier.When.size()*rule.When.size()/16) {
				return false
			}
			shadows := earlier.Then.Decision != "" && earlier.When.covers(&rule.When)
			if at := at.index(i).of("rule", rule.Name); shadows {
				c.warn(at, "it can never match, since the rule %s decides first on all its requests: move it up, or narrow that rule", quote(earlier.Name))
			}
			return !shadows
		})
	}
}

func (w *When) size() int {
	return len(w.Subscriber) + len(w.Package) + len(w.Resource) + len(w.Zip) + len(w.IP) + len(w.Requestor) + len(w.Device) + len(w.Rating) + len(w.Status)
}

// covers reports whether the condition is sure to hold whenever the other does.
func (w *When) covers(other *When) bool {
	c := &w.compiled
	name := func(patterns globs) func(Pattern) bool {
		// Only a star matches a star, so this also holds of a pattern that is narrower.
		return func(p Pattern) bool { return patterns.match(fold(p)) }
	}
	covered := (w.From.IsZero() || !other.From.Before(w.From)) &&
		(w.Until.IsZero() || !other.Until.IsZero() && !other.Until.After(w.Until)) &&
		(w.Resource == nil || other.compiled.resourceGlobs == nil && coversAll(w.Resource, other.compiled.resources, c.coversResource)) &&
		coversAll(w.Subscriber, other.Subscriber, name(c.subscriber)) &&
		coversAll(w.Zip, other.Zip, c.coversZip) &&
		coversAll(w.Package, other.Package, name(c.packages)) &&
		coversAll(w.Requestor, other.Requestor, name(c.requestor)) &&
		coversAll(w.Device, other.Device, name(c.device)) &&
		coversAll(w.Rating, other.Rating, func(r RatingPattern) bool { return slices.Contains(w.Rating, r) }) &&
		coversAll(w.Status, other.Status, func(s subscribers.Status) bool { return slices.Contains(w.Status, s) }) &&
		coversAll(w.IP, other.IP, func(n subscribers.Network) bool {
			return slices.ContainsFunc(w.IP, func(wide subscribers.Network) bool { return wide.Bits() <= n.Bits() && wide.Contains(n.Addr()) })
		})
	if !covered {
		return false
	}
	// Of any other key it cannot tell.
	rest := *w
	rest.From, rest.Until, rest.compiled = time.Time{}, time.Time{}, condition{}
	rest.Resource, rest.Subscriber, rest.Zip, rest.Package, rest.Requestor, rest.Rating, rest.Status, rest.IP = nil, nil, nil, nil, nil, nil, nil, nil
	rest.Device = nil
	return reflect.ValueOf(rest).IsZero()
}

// coversAll reports whether a key is left out, or takes every value that the other condition lists for it.
func coversAll[K, V any](key []K, values []V, takes func(V) bool) bool {
	return key == nil || len(values) > 0 && !slices.ContainsFunc(values, func(v V) bool { return !takes(v) })
}

func (c *condition) coversResource(r *Resource) bool {
	return c.matchesResource(&Facts{Resource: r})
}

func (c *condition) coversZip(p Pattern) bool {
	zip := fold(p)
	if r, joined := cutRange(zip); joined && r.isRange() {
		return slices.ContainsFunc(c.zipRanges, func(wide zipRange) bool { return wide.holds(r.low) && wide.holds(r.high) })
	}
	return c.zip.match(zip) || p.isExact() && c.matchesZip(zip)
}
