// Package catalog is what an MVPD carries, as a tree of networks, channels and content, and the packages that it sells.
package catalog

import (
	"cmp"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Catalog finds resources and packages by their names, in any letter case. A [Builder] makes one.
type Catalog struct {
	// ChannelEntries and PackageEntries are the catalog as a file would spell it.
	ChannelEntries yamldoc.Entries[ChannelEntry]
	PackageEntries yamldoc.Entries[PackageEntry]

	resources         []*Resource
	names, packageIDs []string
	byName            map[string]*Resource // channels, aliases and content
	networks          map[string]*Resource
	packages          map[string]*Package
}

// Kind is a resource's level in the catalog.
type Kind string

// The levels.
const (
	Network Kind = "network"
	Channel Kind = "channel"
	Content Kind = "content"
)

// Resource is a network, a channel or a piece of content.
type Resource struct {
	ID      string
	Kind    Kind
	Aliases []string
	// Parent is nil for a network, and for a channel without one.
	Parent *Resource
	// Rating and InHomeOnly are the resource's own, or else inherited.
	Rating     subscribers.Rating
	InHomeOnly bool

	channels []*Resource // of a network
}

// Package is something that subscribers can buy.
type Package struct {
	ID       string
	number   int // its index in PackageEntries
	includes []*Package
	grants   map[*Resource]bool
}

var fold = strings.ToLower

// Resource finds what a request means by an id or alias, or returns nil.
func (c *Catalog) Resource(name string) *Resource {
	name = fold(name)
	return cmp.Or(c.byName[name], c.networks[name])
}

// Named finds what a package or a rule means by a name: a network before its channel of the same name.
func (c *Catalog) Named(name string) *Resource {
	name = fold(name)
	return cmp.Or(c.networks[name], c.byName[name])
}

// Fallback returns the channel with the alias *, which stands for every resource that the catalog lacks, or nil.
func (c *Catalog) Fallback() *Resource {
	if r := c.byName["*"]; r != nil && r.Kind == Channel && r.ID != "*" {
		return r
	}
	return nil
}

// Resources lists the catalog in file order, every resource after its parent.
func (c *Catalog) Resources() iter.Seq[*Resource] { return slices.Values(c.resources) }

// Names yields the ids and aliases of all resources.
func (c *Catalog) Names(yield func(string) bool) { slices.Values(c.names)(yield) }

// Package returns nil for a name that no package has.
func (c *Catalog) Package(name string) *Package { return c.packages[fold(name)] }

// HasPackage reports whether a package has the name.
func (c *Catalog) HasPackage(name string) bool { return c.Package(name) != nil }

// Packages lists the ids of the packages in file order.
func (c *Catalog) Packages() iter.Seq[string] { return slices.Values(c.packageIDs) }

// Held returns the subscriber's packages and all that they include, each once.
func (c *Catalog) Held(subscriber *subscribers.Subscriber) []*Package {
	all, seen := make([]*Package, 0, 8), map[*Package]bool{nil: true}
	add := func(p *Package) {
		if !seen[p] {
			all, seen[p] = append(all, p), true
		}
	}
	for _, name := range subscriber.Packages {
		add(c.Package(name))
	}
	for i := 0; i < len(all); i++ {
		for _, included := range all[i].includes {
			add(included)
		}
	}
	return all
}

// Grant says how a subscriber comes to have a resource.
type Grant struct {
	// Package is the one that names Through. It is empty for a purchase à la carte.
	Package string
	// Through is the resource itself, an ancestor or, for a network, one of its channels.
	Through *Resource
}

// Grant finds what, of all that the subscriber has, grants the resource.
func (c *Catalog) Grant(subscriber *subscribers.Subscriber, resource *Resource) (Grant, bool) {
	held := c.Held(subscriber)
	for through := range resource.grantedThrough {
		for _, p := range held {
			if p.grants[through] {
				return Grant{p.ID, through}, true
			}
		}
		if slices.ContainsFunc(subscriber.Channels, func(name string) bool { return c.Named(name) == through }) {
			return Grant{Through: through}, true
		}
	}
	return Grant{}, false
}

// Purchase finds the one that lasts longest of the subscriber's purchases that grant the resource at a time, or returns nil.
func (c *Catalog) Purchase(subscriber *subscribers.Subscriber, resource *Resource, now time.Time) (found *subscribers.Purchase) {
	for i := range subscriber.Purchases {
		p := &subscriber.Purchases[i]
		holds := (p.From.IsZero() || !now.Before(p.From)) && (p.Until.IsZero() || now.Before(p.Until))
		outlasts := found == nil || !found.Until.IsZero() && (p.Until.IsZero() || p.Until.After(found.Until))
		if holds && outlasts && slices.Contains(slices.Collect(resource.grantedThrough), c.Named(p.Resource)) {
			found = p
		}
	}
	return found
}

// grantedThrough yields the resource, its ancestors and, for a network, its channels.
func (r *Resource) grantedThrough(yield func(*Resource) bool) {
	for ancestor := r; ancestor != nil; ancestor = ancestor.Parent {
		if !yield(ancestor) {
			return
		}
	}
	slices.Values(r.channels)(yield)
}
