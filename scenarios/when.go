package scenarios

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// When is the condition of a rule or a fault. All keys must hold, and any one value of a list.
type When struct {
	Subscriber []Pattern             `json:"subscriber,omitempty" nonempty:"" doc:"The subscriber's id."`
	Package    []Pattern             `json:"package,omitempty" nonempty:"" doc:"A package that the subscriber has, itself or included in another."`
	Resource   []Pattern             `json:"resource,omitempty" nonempty:"" doc:"The resource or an ancestor of it, by id or alias. With a *, also a requested id that the catalog lacks."`
	Rating     []RatingPattern       `json:"rating,omitempty" nonempty:"" doc:"A rating of the resource, from the catalog or the request. NR stands for none."`
	Zip        []Pattern             `json:"zip,omitempty" nonempty:"" doc:"The subscriber's postal code, or a range whose ends have the same four or more digits, such as 02100-02199. A ZIP+4 code also counts as its first five digits."`
	Status     []subscribers.Status  `json:"status,omitempty" nonempty:"" doc:"The state of the subscriber's account."`
	Attributes map[string][]Pattern  `json:"attributes,omitempty" nonempty:"" doc:"The subscriber's attributes, by name. Each must match."`
	IP         []subscribers.Network `json:"ip,omitempty" nonempty:"" doc:"The viewer's address, or a CIDR range."`
	Requestor  []Pattern             `json:"requestor,omitempty" nonempty:"" doc:"The programmer on whose behalf the broker asks."`
	Device     []Pattern             `json:"device,omitempty" nonempty:"" doc:"The device that calls the broker: the id of AP-Device-Identifier, decoded. The broker passes it to its own PDP in the header Mvpdsim-Device. A login has none."`
	From       time.Time             `json:"from,omitzero" nonempty:"" doc:"Holds from this time on the simulator's clock."`
	Until      time.Time             `json:"until,omitzero" nonempty:"" doc:"Holds before this time on the simulator's clock."`
	Not        []When                `json:"not,omitempty" nonempty:"" except:"endpoint" doc:"A condition that must not hold, or a list of such. It cannot hold another not."`
	Endpoint   []Endpoint            `json:"endpoint,omitempty" nonempty:"" doc:"Faults only: where the fault strikes. Default: authz."`
	Decision   []Decision            `json:"decision,omitempty" nonempty:"" doc:"Faults on authz only: what the PDP has decided."`
	Reason     []Reason              `json:"reason,omitempty" nonempty:"" doc:"Faults on authz only: why it has. A rule's Deny also counts as parental-control if it has restrict-pc, and else as not-subscribed if it has upgrade."`

	compiled compiledWhen
}

// Pattern is a name in any letter case, in which * stands for any text.
type Pattern string

// RatingPattern is a rating in any of its spellings, or a [Pattern] over the usual spellings.
type RatingPattern string

// UnmarshalText gives a rating its usual spelling.
func (p *RatingPattern) UnmarshalText(text []byte) error {
	if slices.Contains(text, '*') {
		*p = RatingPattern(text)
		return nil
	}
	rating, err := subscribers.ParseRating(string(text))
	*p = RatingPattern(rating)
	if rating == subscribers.Unrated {
		*p = unratedPattern
	}
	return err
}

const unratedPattern = "NR"

// compiledWhen has the keys of a When that are lists of patterns, as sets.
type compiledWhen struct {
	catalog                                         *catalog.Catalog
	subscriber, packages, rating, requestor, device *match.Names
	zips                                            *match.Zips
	resources                                       match.Resources
	attributes                                      map[string]*match.Names
}

// Matches reports whether the condition holds. It must come from a loaded scenario or from [Scenario.Compile];
// a copy in which a key is cleared ignores that key. Endpoint is left to the caller.
func (w *When) Matches(f *match.Facts) bool {
	c, who := &w.compiled, cmp.Or(f.Subscriber, nobody)
	return (w.Resource == nil || c.resources.Match(f.Resource, f.Requested)) &&
		(w.Subscriber == nil || c.subscriber.Match(string(who.ID))) &&
		(w.Zip == nil || c.zips.Match(who.Zip)) &&
		(w.Status == nil || slices.Contains(w.Status, who.Status)) &&
		(w.Requestor == nil || c.requestor.Match(f.Requestor)) &&
		(w.Device == nil || c.device.Match(f.Device)) &&
		(w.IP == nil || slices.ContainsFunc(w.IP, func(n subscribers.Network) bool { return n.Contains(f.IP) })) &&
		(w.From.IsZero() || !f.Now.Before(w.From)) &&
		(w.Until.IsZero() || f.Now.Before(w.Until)) &&
		(w.Rating == nil || w.matchesRating(f)) &&
		(w.Package == nil || c.matchesPackage(who)) &&
		(w.Attributes == nil || c.matchesAttributes(who)) &&
		(w.Decision == nil || slices.Contains(w.Decision, Decision(f.Verdict.Decision))) &&
		(w.Reason == nil || slices.Contains(w.Reason, Reason(f.Verdict.Reason)) || slices.Contains(w.Reason, Reason(f.Verdict.Implied))) &&
		!w.excludes(f)
}

// NeedsVerdict reports whether the condition asks for the decision or its reason.
func (w *When) NeedsVerdict() bool {
	return w.Decision != nil || w.Reason != nil || slices.ContainsFunc(w.Not, func(not When) bool { return not.NeedsVerdict() })
}

// nobody has no value that a condition could match.
var nobody = &subscribers.Subscriber{}

func (w *When) excludes(f *match.Facts) bool {
	for i := range w.Not {
		if w.Not[i].Matches(f) {
			return true
		}
	}
	return false
}

func (w *When) matchesRating(f *match.Facts) bool {
	if len(f.Ratings) == 0 {
		return f.Requested != "" && slices.Contains(w.Rating, unratedPattern)
	}
	return slices.ContainsFunc(f.Ratings, func(r subscribers.Rating) bool { return w.compiled.rating.Match(string(r)) })
}

func (c *compiledWhen) matchesPackage(s *subscribers.Subscriber) bool {
	return slices.ContainsFunc(c.catalog.Held(s), func(p *catalog.Package) bool { return c.packages.Match(p.ID) })
}

func (c *compiledWhen) matchesAttributes(s *subscribers.Subscriber) bool {
	for name, patterns := range c.attributes {
		// A sheet's header may have changed the name's letter case.
		found := false
		for own, value := range s.Attributes {
			found = found || strings.EqualFold(own, name) && patterns.Match(value)
		}
		if !found {
			return false
		}
	}
	return true
}
