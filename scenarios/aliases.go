package scenarios

import (
	"slices"
	"strings"
)

// Aliases are further ids by which apps may name an MVPD or a pass at the broker. Structs hold them
// by pointer, so that they stay comparable.
type Aliases []Pattern

// Has reports whether an alias with no wildcard is this id. It is low-level: see the package's doc.
func (all *Aliases) Has(id MVPDID) bool {
	return all != nil && slices.ContainsFunc(*all, func(p Pattern) bool { return p.isExact() && strings.EqualFold(string(p), string(id)) })
}

// Matches reports whether any alias matches an id that an MVPD could have. It is low-level: see the package's doc.
func (all *Aliases) Matches(id MVPDID) bool {
	return all != nil && globsOf(*all).match(fold(id)) && id.check() == nil
}

// aliases checks each alias, and with once that those with no wildcard are no other MVPD's id.
func (c *compiler) aliases(all *Aliases, at place, once func(kind, id string, at place)) {
	if all == nil {
		return
	}
	for i, alias := range *all {
		if MVPDID(strings.ReplaceAll(string(alias), "*", "x")).check() != nil {
			c.wrong(at.index(i), "%s can match no MVPD's id: use up to 128 of A-Z, a-z, 0-9, '.', '_' and '-', with * for any text", quote(string(alias)))
		}
		if alias.isExact() {
			once("MVPD", string(alias), at.index(i))
		}
	}
}

// fallbackAlias makes a channel stand for every resource that the catalog lacks.
const fallbackAlias = "*"

// fallback returns that channel, or nil.
func (c *Catalog) fallback() *Resource {
	if r := c.byName[fallbackAlias]; r != nil && r.Kind == Channel && r.ID != fallbackAlias {
		return r
	}
	return nil
}
