package paths

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// served is a scenario as a simulator has it.
type served struct {
	scenario *scenarios.Scenario
	// faults take the place of the scenario's.
	faults []scenarios.Fault
	// follows is set when another scenario is the simulator's first.
	follows bool
}

// search looks for all goals of a scenario in one pass over its subscribers.
type search struct {
	*meter
	served
	conditions *conditions
	lineup     *lineup
	addresses  *addresses
	moments    []moment
	// homeless are the places of a viewer with no home networks.
	homeless []place
	open     []*goal
	// scratch is for the conditions still to be escaped after each part of a request.
	scratch [5]set
}

func newSearch(in served, limit effort) *search {
	m := newMeter(limit)
	c := newConditions(in.scenario.Rules, in.faults, m)
	s := &search{
		meter: m, served: in, conditions: c,
		lineup: newLineup(in.scenario, c, m), addresses: newAddresses(c, m), moments: newMoments(c, m),
	}
	s.homeless = s.addresses.placesOf(&subscribers.Subscriber{})
	for i := range s.scratch {
		s.scratch[i] = c.newSet()
	}
	return s
}

func (s *search) run() {
	for v := range s.viewers() {
		s.open = slices.DeleteFunc(s.open, func(g *goal) bool { return s.spend(1) && s.reaches(g, v) })
		if len(s.open) == 0 || s.spent() {
			break
		}
	}
	for _, g := range s.open {
		g.settled = !s.spent()
	}
}

// reaches reports whether the viewer can reach the goal, and notes how, or what stands in the way.
func (s *search) reaches(g *goal, v *viewer) bool {
	if !v.allows.has(g.meets) || v.Subscriber == nil && g.row != anyRow {
		return false
	}
	if g.met = true; !g.row.admitsViewer(v.Subscriber, &s.scenario.Login) || g.prefers != nil && !g.prefers(v.Subscriber) {
		return false
	}
	anything := func(*witness) bool { return true }
	if !g.possible {
		if g.possible = (&attempt{s, g, v, g.row, anything}).run(s.conditions.newSet()); !g.possible {
			return false
		}
	}
	threats := s.scratch[0].both(v.allows, g.avoid)
	if s.spend(len(threats)); g.shadowed(threats, g.fromGroup) {
		return false
	}
	key := string(threats.appendKey(nil))
	if g.hopeless[key] {
		return false
	}
	if (&attempt{s, g, v, g.row, func(w *witness) bool { return s.confirm(g, w) }}).run(threats) {
		return true
	}
	if _, tried := g.hopeless[key]; !tried {
		if g.hopeless == nil {
			g.hopeless = map[string]bool{}
		}
		shadows := g.shadows.clone()
		if g.hopeless[key] = !(&attempt{s, g, v, anyRow, anything}).run(threats); !g.hopeless[key] {
			g.shadows = shadows
		}
		s.keep(len(key))
	}
	return false
}

// shadowed reports whether one of the threats is certain to hold.
func (g *goal) shadowed(threats, certain set) bool {
	first := threats.firstShared(certain)
	if first != none {
		g.shadows.add(first)
	}
	return first != none
}

// attempt tries the requests that one viewer can make for one goal, plainest first.
type attempt struct {
	*search
	goal   *goal
	viewer *viewer
	row    row
	accept func(*witness) bool
}

// run takes the conditions that are to be escaped, and that the viewer does not escape by who they are.
func (a *attempt) run(threats set) bool {
	for _, addRating := range [...]bool{false, true} {
		for _, g := range a.goal.groups {
			options := a.lineup.ratings[g.rating][:1]
			if addRating {
				options = a.lineup.ratings[g.rating][1:]
			}
			if !a.spend(len(options) + len(threats)) {
				return false
			}
			if a.tryGroup(g, options, a.scratch[1].both(threats, g.allows)) {
				return true
			}
		}
	}
	return false
}

func (a *attempt) tryGroup(g *group, ratings []rated, threats set) bool {
	channel, ok := a.titleOf(g)
	for i := 0; ok && i < len(ratings); i++ {
		r := &ratings[i]
		if !r.allows.has(a.goal.meets) || !a.row.admitsRatings(a.viewer.Subscriber, r.all) {
			continue
		}
		w := witness{subscriber: a.viewer.Subscriber, title: channel, guid: g.guid, rating: r.added}
		if a.tryPlaces(g, w, a.scratch[2].both(threats, r.allows)) {
			return true
		}
	}
	return false
}

// titleOf picks a member of the group that the viewer has, or lacks, as the row needs.
func (a *attempt) titleOf(g *group) (string, bool) {
	if g.from == g.to {
		return "", true
	}
	i := g.from
	if a.row >= notSubscribed {
		granted := a.grantedTo(a.viewer)
		for i < g.to && granted.has(i) == (a.row == notSubscribed) {
			i++
		}
		if a.spend((i - g.from) / 4); i == g.to {
			return "", false
		}
	}
	return a.lineup.titles[i].name, true
}

func (a *attempt) tryPlaces(g *group, w witness, threats set) bool {
	// No address matches no condition, so where that is allowed no address can do better.
	places := a.homeless[:1]
	if !places[0].allows.has(a.goal.meets) || !a.row.admitsPlace(g, &places[0]) {
		places = a.placesOf(a.viewer)
	}
	for i := range places {
		p := &places[i]
		if !a.spend(1+len(threats)) || !p.allows.has(a.goal.meets) || !a.row.admitsPlace(g, p) {
			continue
		}
		left := a.scratch[3].both(threats, p.allows)
		if w.ip = p.ip; !a.goal.shadowed(left, a.goal.fromRequestor) && a.tryCircumstances(w, left) {
			return true
		}
	}
	return false
}

func (a *attempt) tryCircumstances(w witness, threats set) bool {
	for _, r := range a.goal.requestors {
		left := a.scratch[4].both(threats, r.allows)
		for _, m := range a.goal.moments {
			if !a.spend(1 + len(left)) {
				return false
			}
			if w.requestor, w.moment = r.name, m; !a.goal.shadowed(left, m.allows) && a.accept(new(w)) {
				return true
			}
		}
	}
	return false
}
