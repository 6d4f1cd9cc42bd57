package match

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
)

// Resources is a set of resources, each with all below it.
type Resources struct {
	known []*catalog.Resource
	// byName has the patterns, and the names that the catalog lacks.
	byName *Names
}

// NewResources looks the names up in a catalog.
func NewResources[P ~string](names []P, c *catalog.Catalog) (all Resources) {
	var others []P
	for _, name := range names {
		resource := c.Named(string(name))
		if resource != nil {
			all.known = append(all.known, resource)
		}
		if resource == nil || !IsExact(name) {
			others = append(others, name)
		}
	}
	all.byName = NewNames(others)
	return all
}

// Match reports whether the set has a resource, which may be nil, or the name that it was requested by.
func (all *Resources) Match(resource *catalog.Resource, requested string) bool {
	for r := resource; r != nil; r = r.Parent {
		if slices.Contains(all.known, r) || all.byName.Match(r.ID) || slices.ContainsFunc(r.Aliases, all.byName.Match) {
			return true
		}
	}
	return all.byName.Match(requested)
}
