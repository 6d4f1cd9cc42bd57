package scenarios

import (
	"iter"
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Catalog is what an MVPD carries, and the packages that it sells.
type Catalog struct {
	resources []*Resource
	byName    map[string]*Resource // channels, aliases and content
	networks  map[string]*Resource
	packages  []*bundle
	byPackage map[string]*bundle

	channelEntries entries[channelEntry]
	packageEntries entries[packageEntry]
}

// ResourceKind is a resource's level in the catalog.
type ResourceKind string

// The levels.
const (
	Network ResourceKind = "network"
	Channel ResourceKind = "channel"
	Content ResourceKind = "content"
)

// Resource is a network, a channel or a piece of content.
type Resource struct {
	ID      string
	Kind    ResourceKind
	Aliases []string
	// Parent is nil for a network, and for a channel without one.
	Parent *Resource
	// Rating and InHomeOnly are the resource's own, or else inherited.
	Rating     subscribers.Rating
	InHomeOnly bool

	folded   []string // the id and the aliases
	channels []*Resource
}

// bundle is a package.
type bundle struct {
	id       string
	folded   string
	includes []*bundle
	grants   map[*Resource]bool
}

// Resource finds what a request means by an id or alias, or returns nil.
func (c *Catalog) Resource(name string) *Resource {
	name = fold(name)
	if resource := c.byName[name]; resource != nil {
		return resource
	}
	return c.networks[name]
}

// granted finds what a package means by a name: a network before its channel of the same name.
func (c *Catalog) granted(name string) *Resource {
	if network := c.networks[fold(name)]; network != nil {
		return network
	}
	return c.byName[fold(name)]
}

// Resources lists the catalog in file order, every resource after its parent.
func (c *Catalog) Resources() iter.Seq[*Resource] { return slices.Values(c.resources) }

// Packages lists the ids of the packages in file order.
func (c *Catalog) Packages() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, p := range c.packages {
			if !yield(p.id) {
				return
			}
		}
	}
}

func (c *Catalog) resourceNames(yield func(string) bool) {
	for _, resource := range c.resources {
		if !yield(resource.ID) {
			return
		}
		for _, alias := range resource.Aliases {
			if !yield(alias) {
				return
			}
		}
	}
}

// Grant says how a subscriber comes to have a resource.
// It is low-level: see the package's doc.
type Grant struct {
	// Package is the one that names Through. It is empty for a purchase à la carte.
	Package string
	// Through is the resource itself, an ancestor or, for a network, one of its channels.
	Through *Resource
}

// Grant finds what, of all that the subscriber has, grants the resource.
// It is low-level: see the package's doc.
func (c *Catalog) Grant(subscriber *subscribers.Subscriber, resource *Resource) (Grant, bool) {
	var few [8]*bundle
	held := c.held(few[:0], subscriber)
	direct := func(candidate *Resource) (Grant, bool) {
		for _, p := range held {
			if p.grants[candidate] {
				return Grant{p.id, candidate}, true
			}
		}
		bought := slices.ContainsFunc(subscriber.Channels, func(name string) bool { return c.granted(name) == candidate })
		return Grant{Through: candidate}, bought
	}
	for ancestor := resource; ancestor != nil; ancestor = ancestor.Parent {
		if grant, ok := direct(ancestor); ok {
			return grant, true
		}
	}
	for _, channel := range resource.channels {
		if grant, ok := direct(channel); ok {
			return grant, true
		}
	}
	return Grant{}, false
}

// Purchase finds the one that lasts longest of the subscriber's purchases that grant the resource at a time, or returns nil.
// It is low-level: see the package's doc.
func (c *Catalog) Purchase(subscriber *subscribers.Subscriber, resource *Resource, now time.Time) (found *subscribers.Purchase) {
	for i := range subscriber.Purchases {
		p := &subscriber.Purchases[i]
		holds := (p.From.IsZero() || !now.Before(p.From)) && (p.Until.IsZero() || now.Before(p.Until))
		outlasts := found == nil || !found.Until.IsZero() && (p.Until.IsZero() || p.Until.After(found.Until))
		if !holds || !outlasts {
			continue
		}
		if bought := c.granted(p.Resource); resource.isWithin(bought) || slices.Contains(resource.channels, bought) {
			found = p
		}
	}
	return found
}

// isWithin reports whether the resource is the other, or lies below it.
func (r *Resource) isWithin(other *Resource) bool {
	for ; r != nil; r = r.Parent {
		if r == other {
			return true
		}
	}
	return false
}

// held appends the subscriber's packages and all that they include, each once.
func (c *Catalog) held(all []*bundle, subscriber *subscribers.Subscriber) []*bundle {
	const searchable = 32
	var many map[*bundle]bool
	add := func(p *bundle) {
		switch {
		case p == nil || many[p] || slices.Contains(all[:min(len(all), searchable)], p):
			return
		case len(all) == searchable:
			many = map[*bundle]bool{p: true}
		case len(all) > searchable:
			many[p] = true
		}
		all = append(all, p)
	}
	for _, name := range subscriber.Packages {
		add(c.byPackage[fold(name)])
	}
	for i := 0; i < len(all); i++ {
		for _, included := range all[i].includes {
			add(included)
		}
	}
	return all
}
