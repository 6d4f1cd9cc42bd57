package scenarios

import (
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// doubtFunc reports what looks like a slip, and may be meant.
type doubtFunc func(at yamldoc.Place, format string, args ...any)

// doubtsOf makes doubts mistakes, unless their owner is taken as written.
func doubtsOf(asWritten bool, owner string) doubtFunc {
	return func(at yamldoc.Place, format string, args ...any) {
		if !asWritten {
			at.Hint(`; if it is meant so, add "as_written: true" to `+owner).Wrong(format, args...)
		}
	}
}

// conditions compiles the conditions of one section.
type conditions struct {
	*Scenario
	// zipSets has each list of zips once, however many conditions share it.
	zipSets map[zipList]*match.Zips
	// listedZips has the folded zips of the listed subscribers, once they are asked for.
	listedZips map[string]bool
}

type zipList struct {
	first  *Pattern
	length int
}

func newConditions(s *Scenario) *conditions {
	return &conditions{Scenario: s, zipSets: map[zipList]*match.Zips{}}
}

// Compile returns a condition that can be matched against this scenario's requests. It checks nothing.
func (s *Scenario) Compile(w When) When {
	newConditions(s).compile(&w)
	w.Not = slices.Clone(w.Not)
	for i := range w.Not {
		w.Not[i] = s.Compile(w.Not[i])
	}
	return w
}

// compile leaves out Not. It reports whether the list of zips is one that it has not met before.
func (c *conditions) compile(w *When) (newZips bool) {
	w.compiled = compiledWhen{
		catalog: c.Catalog, resources: match.NewResources(w.Resource, c.Catalog), attributes: map[string]*match.Names{},
		subscriber: match.NewNames(w.Subscriber), packages: match.NewNames(w.Package), rating: match.NewNames(w.Rating),
		requestor: match.NewNames(w.Requestor), device: match.NewNames(w.Device), zips: &match.Zips{},
	}
	for name, values := range w.Attributes {
		w.compiled.attributes[name] = match.NewNames(values)
	}
	if len(w.Zip) == 0 {
		return false
	}
	list := zipList{&w.Zip[0], len(w.Zip)}
	if newZips = c.zipSets[list] == nil; newZips {
		c.zipSets[list] = match.NewZips(w.Zip)
	}
	w.compiled.zips = c.zipSets[list]
	return newZips
}

func (c *conditions) check(w *When, doubt doubtFunc, at yamldoc.Place) {
	if newZips := c.compile(w); newZips {
		c.checkZips(w.Zip, func(at yamldoc.Place, format string, args ...any) {
			doubt(at, format, args...)
			delete(c.zipSets, zipList{&w.Zip[0], len(w.Zip)}) // each rule that shares the list must say that it is meant
		}, at.Key("zip"))
	}
	checkNotLists(w.Requestor, at.Key("requestor"))
	checkNotLists(w.Device, at.Key("device"))
	c.checkNames(w, doubt, at)
	if isEmptyPeriod(w.From, w.Until) {
		at.Key("until").Wrong("until is not after from, so the condition never holds")
	}
	if at := at.Key("attributes"); w.Attributes != nil && !at.IsRow() {
		checkAttributes(at)
	}
	for i := range w.Not {
		switch not, at := &w.Not[i], at.Key("not").Index(i); {
		case not.Not != nil:
			at.KeyItself("not").Wrong("not cannot stand within not: write a rule for each case")
		case at.Len() == 0 && !at.IsRow():
			at.Wrong("not has no key, so the condition never holds: give it one, or leave it out")
		default:
			c.check(not, doubt, at)
			if !at.Failed() && not.covers(w) {
				doubt(at, "it can never match, since not excludes all that the other keys take")
			}
		}
	}
}

// checkNames goes by the scenario's text alone. A pattern of subscribers or resources may fit what comes later.
func (s *Scenario) checkNames(w *When, doubt doubtFunc, at yamldoc.Place) {
	for i, name := range w.Subscriber {
		if match.IsExact(name) {
			s.checkKnown(subscribers.ID(name), at.Key("subscriber").Index(i))
		}
	}
	for i, name := range w.Resource {
		// A catalog that carries every resource knows most of them only by the name in the request.
		if match.IsExact(name) && s.Catalog.Named(string(name)) == nil && s.Catalog.Fallback() == nil {
			at.Key("resource").Index(i).Unknown("resource", string(name), s.Catalog.Names)
		}
	}
	for i, name := range w.Package {
		if at := at.Key("package").Index(i); match.IsExact(name) {
			s.Catalog.CheckPackage(string(name), at)
		} else if !at.Full() && !slices.ContainsFunc(slices.Collect(s.Catalog.Packages()), match.NewNames(w.Package[i:i+1]).Match) {
			doubt(at, "%s can never match: no package has such a name", quote(string(name)))
		}
	}
	for i, pattern := range w.Rating {
		if !match.IsExact(pattern) && !slices.ContainsFunc(names(subscribers.Ratings()...), match.NewNames(w.Rating[i:i+1]).Match) {
			doubt(at.Key("rating").Index(i), "%s can never match: no rating is spelled like that", quote(string(pattern)))
		}
	}
}

func checkAttributes(at yamldoc.Place) {
	if at.Len() == 0 {
		at.Wrong("attributes names none: give one, such as {language: en}, or leave the key out")
	}
	for name, value := range at.Pairs() {
		if value.IsNull() {
			name.Wrong("the attribute %s has no value: give one, or \"*\" for any", quote(name.Text()))
		}
	}
}

const isOneValue = "%s is one value: put a list in [ ]"

// checkNotLists catches a list without its brackets, where no check of names would: it would just never match.
func checkNotLists(patterns []Pattern, at yamldoc.Place) {
	for i, pattern := range patterns {
		if strings.Contains(string(pattern), ",") {
			at.Index(i).Wrong(isOneValue, quote(string(pattern)))
		}
	}
}

func isEmptyPeriod(from, until time.Time) bool {
	return !from.IsZero() && !until.IsZero() && !until.After(from)
}
