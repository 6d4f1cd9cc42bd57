package paths

import (
	"slices"
	"strconv"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// lineup is all that a request can name, in groups that only a subscription can tell apart.
type lineup struct {
	*meter
	catalog *catalog.Catalog
	// titles are in the order of their groups.
	titles []title
	groups []*group
	// ratings has, for each rating of the catalog, the ratings that a request may add: first none.
	ratings map[subscribers.Rating][]rated
	// granted has the titles that a package or a purchase grants.
	granted map[possession]set
}

type title struct {
	name     string
	resource *catalog.Resource
}

type group struct {
	allows            set
	known, inHomeOnly bool
	rating            subscribers.Rating
	from, to          int
	// guid is an id outside the catalog that matches a pattern. The title then stands as its channel.
	guid string
}

// rated is a rating in a request. One is enough: a second only matches more conditions, and passes fewer limits.
type rated struct {
	added  subscribers.Rating
	all    []subscribers.Rating
	allows set
}

type possession struct{ pack, channel string }

func newLineup(scenario *scenarios.Scenario, c *conditions, m *meter) *lineup {
	l := &lineup{meter: m, catalog: scenario.Catalog, ratings: map[subscribers.Rating][]rated{}, granted: map[possession]set{}}
	byKey, members := map[string]*group{}, map[*group][]title{}
	for _, name := range l.names(c) {
		facts, _ := policy.Describe(scenario, name, "", nil) // only a rating can be wrong
		g := &group{allows: c.resource.allows(facts), known: facts.Resource != nil}
		if g.known {
			g.inHomeOnly, g.rating = facts.Resource.InHomeOnly, facts.Resource.Rating
		}
		key := string(strconv.AppendBool(strconv.AppendBool(g.allows.appendKey(nil), g.known), g.inHomeOnly)) + string(g.rating)
		if byKey[key] == nil {
			byKey[key], l.groups = g, append(l.groups, g)
			l.keep(2 * len(key))
		}
		members[byKey[key]] = append(members[byKey[key]], title{name, facts.Resource})
		if l.spent() {
			break
		}
	}
	for _, g := range l.groups {
		g.from, l.titles = len(l.titles), append(l.titles, members[g]...)
		g.to = len(l.titles)
	}
	for _, own := range withUnrated() {
		l.ratings[own] = ratingsBeside(own, scenario.Dialect.ChannelOnly, c)
	}
	return l
}

// names puts channels first, since they make the plainest requests, and what the catalog lacks last.
func (l *lineup) names(c *conditions) (names []string) {
	for _, kind := range []scenarios.ResourceKind{scenarios.Channel, scenarios.Content, scenarios.Network} {
		for resource := range l.catalog.Resources() {
			if resource.Kind == kind {
				names = append(append(names, resource.ID), resource.Aliases...)
			}
		}
	}
	return append(names, "NoSuchChannel", c.instance("*", l.has))
}

func (l *lineup) has(name string) bool { return l.catalog.Resource(name) != nil }

func withUnrated() []subscribers.Rating {
	return slices.Insert(subscribers.Ratings(), 0, subscribers.Unrated)
}

func ratingsBeside(own subscribers.Rating, ignored bool, c *conditions) (options []rated) {
	for _, added := range withUnrated() {
		if added != subscribers.Unrated && (ignored || added == own) {
			continue
		}
		all := slices.DeleteFunc([]subscribers.Rating{own, added}, func(r subscribers.Rating) bool { return r == subscribers.Unrated })
		options = append(options, rated{added, all, c.rating.allows(match.Facts{Requested: "any", Ratings: all})})
	}
	return options
}

// matching returns the groups that a condition allows, and those that ids outside the catalog make of the others.
func (l *lineup) matching(condition int, c *conditions) (groups []*group) {
	l.spend(len(l.groups))
	for _, g := range l.groups {
		if g.allows.has(condition) {
			groups = append(groups, g)
		}
	}
	if condition == none {
		return groups
	}
	for _, pattern := range c.all[condition].Resource {
		if !isWild(pattern) || l.spent() {
			continue
		}
		guid := c.instance(pattern, l.has)
		allows := c.resource.allows(match.Facts{Requested: guid})
		groups = append(groups, &group{allows: allows, guid: guid})
		for _, g := range l.groups {
			if g.known && !g.allows.has(condition) {
				under := *g
				under.allows, under.guid = allows.clone().unite(g.allows), guid
				groups = append(groups, &under)
				l.keep(8 * len(allows))
			}
		}
	}
	return groups
}

// grantedTo returns the titles that a subscriber has.
func (l *lineup) grantedTo(s *subscribers.Subscriber) set {
	all := newSet(len(l.titles))
	for _, name := range s.Packages {
		all.unite(l.grantedBy(possession{pack: name}, &subscribers.Subscriber{Packages: []string{name}}))
	}
	for _, name := range s.Channels {
		all.unite(l.grantedBy(possession{channel: name}, &subscribers.Subscriber{Channels: []string{name}}))
	}
	l.spend(len(all) * (1 + len(s.Packages) + len(s.Channels)))
	return all
}

func (l *lineup) grantedBy(h possession, holder *subscribers.Subscriber) set {
	if known, ok := l.granted[h]; ok {
		return known
	}
	const grantCost = 4
	granted := newSet(len(l.titles))
	for i, t := range l.titles {
		if t.resource != nil && l.spend(grantCost) {
			if _, ok := l.catalog.Grant(holder, t.resource); ok {
				granted.add(i)
			}
		}
	}
	l.keep(8 * len(granted))
	l.granted[h] = granted
	return granted
}
