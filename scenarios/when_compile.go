package scenarios

import (
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

func (c *compiler) when(w *When, at place) {
	w.compiled = condition{
		catalog: c.Catalog, subscriber: globsOf(w.Subscriber), packages: globsOf(w.Package),
		rating: globsOf(w.Rating), zip: globsOf(w.Zip), requestor: globsOf(w.Requestor), device: globsOf(w.Device),
	}
	for i, name := range w.Subscriber {
		if name.isExact() {
			c.knownSubscriber(subscribers.ID(name), at.key("subscriber").index(i))
		}
	}
	for i, name := range w.Package {
		if name.isExact() && c.Catalog.byPackage[fold(name)] == nil {
			c.wrong(at.key("package").index(i), "%s", c.unknownPackage(string(name)))
		}
	}
	c.notLists(w.Zip, at.key("zip"))
	c.notLists(w.Requestor, at.key("requestor"))
	c.notLists(w.Device, at.key("device"))
	var byName []Pattern
	for i, name := range w.Resource {
		resource := c.Catalog.granted(string(name))
		if resource != nil {
			w.compiled.resources = append(w.compiled.resources, resource)
		}
		switch {
		// A catalog that carries every resource knows most of them only by the name in the request.
		case !name.isExact() || resource == nil && c.Catalog.fallback() != nil:
			byName = append(byName, name)
		case resource == nil:
			c.wrong(at.key("resource").index(i), "%s", c.unknown("resource", string(name), c.Catalog.resourceNames))
		}
	}
	w.compiled.resourceGlobs = globsOf(byName)
	if isEmptyPeriod(w.From, w.Until) {
		c.wrong(at.key("until"), "until is not after from, so the condition never holds")
	}
	c.zipRanges(w, at.key("zip"))
	c.attributes(w, at.key("attributes"))
	c.exceptions(w, at.key("not"))
	c.warnOfIdlePatterns(w, at)
}

func (c *compiler) attributes(w *When, at place) {
	if w.Attributes == nil {
		return
	}
	w.compiled.attributes = map[string]globs{}
	given := pairs(at.node)
	if len(given) == 0 {
		c.wrong(at, "attributes names none: give one, such as {language: en}, or leave the key out")
	}
	for _, p := range given {
		if isNull(p.value) {
			c.wrong(at.on(p.key), "the attribute %s has no value: give one, or \"*\" for any", quote(p.key.Value))
		}
		w.compiled.attributes[p.key.Value] = globsOf(w.Attributes[p.key.Value])
	}
}

func (c *compiler) exceptions(w *When, at place) {
	for i := range w.Not {
		not, at := &w.Not[i], at.index(i)
		switch {
		case not.Not != nil:
			c.wrong(at.keyItself("not"), "not cannot stand within not: write a rule for each case")
		case len(pairs(at.node)) == 0:
			c.wrong(at, "not has no key, so the condition never holds: give it one, or leave it out")
		default:
			c.when(not, at)
			if len(c.mistakes) == 0 && c.affordsComparing(not.size()*w.size()) && not.covers(w) {
				c.warn(at, "it can never match, since not excludes all that the other keys take")
			}
		}
	}
}

// notLists catches a list without its brackets, where no check of names would: it would just never match.
func (c *compiler) notLists(patterns []Pattern, at place) {
	for i, pattern := range patterns {
		if strings.Contains(string(pattern), ",") {
			c.wrong(at.index(i), "%s is one value: put a list in [ ]", quote(string(pattern)))
		}
	}
}

func (c *compiler) knownSubscriber(id subscribers.ID, at place) {
	if _, known := c.Subscribers.ByID(id); known {
		return
	}
	c.wrong(at, "%s", c.unknown("subscriber", string(id), func(yield func(string) bool) {
		const searched = 10_000
		count := 0
		for subscriber := range c.Subscribers.All(0) {
			count++
			if count > searched || !yield(string(subscriber.ID)) {
				return
			}
		}
	}))
}
