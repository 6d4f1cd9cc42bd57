package paths

import (
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// entitlement is how a goal needs the viewer to stand to the title.
type entitlement int

const (
	regardless entitlement = iota
	// lacking is for a title that the viewer neither subscribes to nor has bought, and holding for the opposite.
	lacking
	holding
	// anyEntitlement lets a grant do too.
	anyEntitlement
)

// entitle sets what the goal needs, and which grants stand in its way. Only the grants before its own do,
// or all if it is to be refused.
func (s *search) entitle(g *goal) {
	c, rules := s.conditions, s.scenario.Rules
	isRule := g.meets != none && g.meets < len(rules)
	switch {
	case g.row < notSubscribed:
		g.avoid.remove(c.grants)
	case g.row == notSubscribed:
		g.needs = lacking
		g.avoid.unite(c.grants)
	case isRule && rules[g.meets].Then.Grant:
		g.needs = lacking
		for i := range g.avoid.members() {
			if then := &rules[i].Then; then.Decision == "" && !then.Grant {
				g.avoid.drop(i)
			}
		}
	case isRule || g.row == entitled && g.meets == none:
		// A Permit that rests on a grant is that rule's path.
		g.needs = holding
		g.avoid.remove(c.grants)
	default:
		g.needs = anyEntitlement
		g.avoid.remove(c.grants)
	}
}

// candidate is a title that a viewer may ask for.
type candidate struct {
	*title
	subscribed bool
}

// candidates returns a member of the group for each way in which the viewer may stand to one as the goal needs.
func (a *attempt) candidates(found []candidate, g *group) []candidate {
	if g.from == g.to {
		return append(found, candidate{title: &title{}})
	}
	if a.needs == regardless {
		return append(found, candidate{title: &a.lineup.titles[g.from]})
	}
	subscribed, bought := a.grantedTo(a.viewer), a.boughtBy(a.viewer)
	wantsPlain := a.needs == lacking || a.needs == anyEntitlement && !a.conditions.grants.isEmpty()
	i := g.from
	for ; i < g.to; i++ {
		t := &a.lineup.titles[i]
		switch {
		case subscribed.has(i) && a.needs == lacking:
		case subscribed.has(i):
			a.spend((i - g.from) / 4)
			return append(found[:0], candidate{t, true})
		case bought != nil && bought.has(i):
			found = append(found, candidate{title: t})
		case wantsPlain && a.needs == lacking:
			a.spend((i - g.from) / 4)
			return append(found[:0], candidate{title: t})
		case wantsPlain:
			found, wantsPlain = append(found, candidate{title: t}), false
		}
	}
	a.spend((i - g.from) / 4)
	return found
}

// entitles reports whether the viewer stands to the title as the goal needs, at a time when these conditions hold.
func (a *attempt) entitles(t candidate, at time.Time, held set) bool {
	if a.needs == regardless {
		return true
	}
	has := t.subscribed
	if !has && t.resource != nil && a.spend(len(a.viewer.Purchases)) {
		has = a.scenario.Catalog.Purchase(a.viewer.Subscriber, t.resource, at) != nil
	}
	if a.needs == lacking {
		return !has
	}
	return has || a.needs == anyEntitlement && a.conditions.firstHolding(a.conditions.grants, held, held) != none
}

// boughtBy returns the titles that a viewer's purchases grant at some time, or nil.
func (s *search) boughtBy(v *viewer) set {
	if v.bought == nil && len(v.Purchases) > 0 {
		var always subscribers.Subscriber
		for _, p := range v.Purchases {
			always.Channels = append(always.Channels, p.Resource)
		}
		v.bought = s.lineup.grantedTo(&always)
	}
	return v.bought
}

// momentsOf returns the times at which a viewer's purchases begin and end, and one before each end.
func (s *search) momentsOf(v *viewer) []*moment {
	if v.Subscriber == nil || v.moments != nil {
		return v.moments
	}
	for _, p := range v.Purchases {
		for _, at := range boundaries(&scenarios.When{From: p.From, Until: p.Until}) {
			for _, at := range [...]time.Time{at, at.Add(-time.Second)} {
				i, exact := slices.BinarySearchFunc(s.moments, at, func(m moment, at time.Time) int { return m.at.Compare(at) })
				if !exact && isSettable(at) {
					v.moments = append(v.moments, &moment{at, true, s.moments[max(i-1, 0)].allows})
				}
			}
		}
	}
	return v.moments
}
