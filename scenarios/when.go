package scenarios

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// When is the condition of a rule or a fault. All keys must hold, and any one value of a list.
type When struct {
	Subscriber []Pattern             `json:"subscriber,omitempty" nonempty:"" doc:"The subscriber's id."`
	Package    []Pattern             `json:"package,omitempty" nonempty:"" doc:"A package that the subscriber has, itself or included in another."`
	Resource   []Pattern             `json:"resource,omitempty" nonempty:"" doc:"The resource or an ancestor of it."`
	Rating     []RatingPattern       `json:"rating,omitempty" nonempty:"" doc:"A rating of the resource, from the catalog or the request. NR stands for none."`
	Zip        []Pattern             `json:"zip,omitempty" nonempty:"" doc:"The subscriber's postal code, or a range such as 02100-02199."`
	Status     []subscribers.Status  `json:"status,omitempty" nonempty:"" doc:"The state of the subscriber's account."`
	Attributes map[string][]Pattern  `json:"attributes,omitempty" nonempty:"" doc:"The subscriber's attributes, by name. Each must match."`
	IP         []subscribers.Network `json:"ip,omitempty" nonempty:"" doc:"The viewer's address, or a CIDR range."`
	Requestor  []Pattern             `json:"requestor,omitempty" nonempty:"" doc:"The programmer on whose behalf the broker asks."`
	Device     []Pattern             `json:"device,omitempty" nonempty:"" doc:"The device that calls the broker: the id of AP-Device-Identifier, decoded."`
	From       time.Time             `json:"from,omitzero" nonempty:"" doc:"Holds from this time on the simulator's clock."`
	Until      time.Time             `json:"until,omitzero" nonempty:"" doc:"Holds before this time on the simulator's clock."`
	Not        []When                `json:"not,omitempty" nonempty:"" except:"endpoint" doc:"A condition that must not hold, or a list of such."`
	Endpoint   []Endpoint            `json:"endpoint,omitempty" nonempty:"" doc:"Faults only: where the fault strikes. Default: authz."`

	compiled condition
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

// Facts is what a condition looks at. What is not known matches no key that asks for it.
// It is low-level: see the package's doc.
type Facts struct {
	Subscriber *subscribers.Subscriber
	// Requested is the resource's name in the request, and Resource what the catalog makes of it.
	Requested string
	Resource  *Resource
	// Ratings are the catalog's and the request's.
	Ratings   []subscribers.Rating
	IP        netip.Addr
	Requestor string
	Device    string
	Now       time.Time

	// A request meets many conditions, and folds its names once.
	folded struct {
		done                                  bool
		subscriber, requested, zip, requestor string
	}
}

func (f *Facts) fold() {
	if !f.folded.done {
		f.folded.done, f.folded.requested, f.folded.requestor = true, fold(f.Requested), fold(f.Requestor)
		if f.Subscriber != nil {
			f.folded.subscriber, f.folded.zip = fold(f.Subscriber.ID), fold(f.Subscriber.Zip)
		}
	}
}

type condition struct {
	catalog                                              *Catalog
	subscriber, packages, rating, zip, requestor, device globs
	resources                                            []*Resource
	resourceGlobs                                        globs
	zipRanges                                            []zipRange
	attributes                                           map[string]globs
}

// Matches reports whether the condition, which must be part of a loaded scenario, holds.
// It leaves Endpoint to the caller. The facts must not change between calls.
// A copy in which a key is cleared ignores that key.
// It is low-level: see the package's doc.
func (w *When) Matches(f *Facts) bool {
	f.fold()
	c := &w.compiled
	return (w.Resource == nil || c.matchesResource(f)) &&
		(w.Subscriber == nil || c.subscriber.match(f.folded.subscriber)) &&
		(w.Zip == nil || c.matchesZip(f.folded.zip)) &&
		(w.Status == nil || f.Subscriber != nil && slices.Contains(w.Status, f.Subscriber.Status)) &&
		(w.Requestor == nil || c.requestor.match(f.folded.requestor)) &&
		(w.Device == nil || c.device.match(fold(f.Device))) &&
		(w.IP == nil || slices.ContainsFunc(w.IP, func(n subscribers.Network) bool { return n.Contains(f.IP) })) &&
		(w.From.IsZero() || !f.Now.Before(w.From)) &&
		(w.Until.IsZero() || f.Now.Before(w.Until)) &&
		(w.Rating == nil || c.matchesRating(f)) &&
		(w.Package == nil || c.matchesPackage(f)) &&
		(w.Attributes == nil || c.matchesAttributes(f)) &&
		(w.Not == nil || !w.excludes(f))
}

func (w *When) excludes(f *Facts) bool {
	for i := range w.Not {
		if w.Not[i].Matches(f) {
			return true
		}
	}
	return false
}

// End returns when a condition that holds for the facts stops holding by the clock alone, or the zero time if it never does.
// It is low-level: see the package's doc.
func (w *When) End(f *Facts) time.Time {
	end, later := w.Until, *f
	for i := range w.Not {
		later.Now = w.Not[i].From
		if later.Now.After(f.Now) && (end.IsZero() || later.Now.Before(end)) && w.Not[i].Matches(&later) {
			end = later.Now
		}
	}
	return end
}

func (c *condition) matchesAttributes(f *Facts) bool {
	for name, patterns := range c.attributes {
		if f.Subscriber == nil || !patterns.match(fold(attributeOf(f.Subscriber, name))) {
			return false
		}
	}
	return true
}

// attributeOf takes the name in any letter case, since a sheet's header may have changed it.
func attributeOf(s *subscribers.Subscriber, name string) string {
	value, exact := s.Attributes[name]
	for other := range s.Attributes {
		if !exact && strings.EqualFold(other, name) {
			value = max(value, s.Attributes[other])
		}
	}
	return value
}

func (c *condition) matchesResource(f *Facts) bool {
	for r := f.Resource; r != nil; r = r.Parent {
		if slices.Contains(c.resources, r) || c.resourceGlobs != nil && slices.ContainsFunc(r.folded, c.resourceGlobs.match) {
			return true
		}
	}
	return c.resourceGlobs.match(f.folded.requested)
}

func (c *condition) matchesRating(f *Facts) bool {
	if len(f.Ratings) == 0 {
		return f.Requested != "" && slices.ContainsFunc(c.rating, func(g glob) bool { return len(g) == 1 && strings.EqualFold(g[0], unratedPattern) })
	}
	return slices.ContainsFunc(f.Ratings, func(r subscribers.Rating) bool { return c.rating.match(fold(r)) })
}

func (c *condition) matchesPackage(f *Facts) bool {
	var few [8]*bundle
	return f.Subscriber != nil &&
		slices.ContainsFunc(c.catalog.held(few[:0], f.Subscriber), func(p *bundle) bool { return c.packages.match(p.folded) })
}

// glob is a folded pattern, split at its stars.
type glob []string

type globs []glob

func globsOf[P ~string](patterns []P) (all globs) {
	for _, pattern := range patterns {
		all = append(all, strings.Split(fold(pattern), "*"))
	}
	return all
}

func (all globs) match(folded string) bool {
	if folded == "" {
		return false
	}
	for _, g := range all {
		if g.match(folded) {
			return true
		}
	}
	return false
}

func (g glob) match(text string) bool {
	if len(g) == 1 {
		return text == g[0]
	}
	text, ok := strings.CutPrefix(text, g[0])
	for i := 1; ok && i < len(g)-1; i++ {
		_, text, ok = strings.Cut(text, g[i])
	}
	return ok && strings.HasSuffix(text, g[len(g)-1])
}

func (p Pattern) isExact() bool { return !strings.Contains(string(p), "*") }
