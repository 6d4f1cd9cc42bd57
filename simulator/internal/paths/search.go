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
	// scratch has a set for each step of an attempt, so that attempts allocate nothing.
	scratch [steps]set
}

// The steps of an attempt, each of which narrows the threats of the one before.
const (
	afterViewer = iota
	afterGroup
	afterRating
	afterPlace
	afterRequestor
	afterMoment
	whenCertain
	steps
)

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
		g.intricate = g.settled && s.conditions.mayHaveMissed(g)
	}
}

// reaches reports whether the viewer can reach the goal, and notes how, or what stands in the way.
func (s *search) reaches(g *goal, v *viewer) bool {
	if !v.allows.has(g.meets) || v.Subscriber == nil && g.row != anyRow {
		return false
	}
	g.met = true
	if !g.row.admitsViewer(v.Subscriber, &s.scenario.Login) || g.prefers != nil && !g.prefers(v.Subscriber) {
		return false
	}
	anything := func(*witness) bool { return true }
	if !g.possible {
		g.possible = s.attempt(g, v, g.row, anything).run(s.scratch[afterViewer].both(v.allows, g.inherent))
		if !g.possible {
			return false
		}
	}
	threats := s.scratch[afterViewer].both(v.allows, g.watched)
	s.spend(len(threats))
	if s.shadowed(g, threats, g.fromGroup) {
		return false
	}
	key := string(threats.appendKey(nil))
	if g.hopeless[key] {
		return false
	}
	if s.attempt(g, v, g.row, func(w *witness) bool { return s.confirm(g, w) }).run(threats) {
		return true
	}
	if _, tried := g.hopeless[key]; !tried {
		if g.hopeless == nil {
			g.hopeless = map[string]bool{}
		}
		shadows := g.shadows.clone()
		g.hopeless[key] = !s.attempt(g, v, anyRow, anything).run(threats)
		if !g.hopeless[key] {
			g.shadows = shadows
		}
		s.keep(len(key))
	}
	return false
}

// shadowed reports whether one of the threats is certain to hold.
func (s *search) shadowed(g *goal, threats, certain set) bool {
	first := s.conditions.firstHolding(g.avoid, s.scratch[whenCertain].both(threats, certain), threats)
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
	needs  entitlement
	accept func(*witness) bool
}

func (s *search) attempt(g *goal, v *viewer, r row, accept func(*witness) bool) *attempt {
	a := &attempt{search: s, goal: g, viewer: v, row: r, accept: accept}
	if r == g.row {
		a.needs = g.needs
	}
	return a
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
			if a.tryGroup(g, options, a.scratch[afterGroup].both(threats, g.allows)) {
				return true
			}
		}
	}
	return false
}

func (a *attempt) tryGroup(g *group, ratings []rated, threats set) bool {
	var few [2]candidate
	return slices.ContainsFunc(a.candidates(few[:0], g), func(t candidate) bool { return a.tryRatings(g, t, ratings, threats) })
}

func (a *attempt) tryRatings(g *group, t candidate, ratings []rated, threats set) bool {
	for i := range ratings {
		r := &ratings[i]
		if !r.allows.has(a.goal.meets) || !a.row.admitsRatings(a.viewer.Subscriber, r.all) {
			continue
		}
		w := witness{subscriber: a.viewer.Subscriber, title: t.name, guid: g.guid, rating: r.added}
		if a.tryPlaces(g, t, w, a.scratch[afterRating].both(threats, r.allows)) {
			return true
		}
	}
	return false
}

func (a *attempt) tryPlaces(g *group, t candidate, w witness, threats set) bool {
	// No address matches no condition, so where that is allowed only one that meets a helpful condition can do better.
	places := a.homeless[:1]
	if a.conditions.helpfulAddress || !places[0].allows.has(a.goal.meets) || !a.row.admitsPlace(g, &places[0]) {
		places = a.placesOf(a.viewer)
	}
	for i := range places {
		p := &places[i]
		if !a.spend(1+len(threats)) || !p.allows.has(a.goal.meets) || !a.row.admitsPlace(g, p) {
			continue
		}
		left := a.scratch[afterPlace].both(threats, p.allows)
		w.ip = p.ip
		if !a.shadowed(a.goal, left, a.goal.fromRequestor) && a.tryCircumstances(t, w, left) {
			return true
		}
	}
	return false
}

func (a *attempt) tryCircumstances(t candidate, w witness, threats set) bool {
	for _, r := range a.goal.requestors {
		left := a.scratch[afterRequestor].both(threats, r.allows)
		for _, moments := range [...][]*moment{a.goal.moments, a.momentsOf(a.viewer)} {
			for _, m := range moments {
				if !a.spend(1 + len(left)) {
					return false
				}
				w.requestor, w.device, w.moment = r.name, r.device, m
				held := a.scratch[afterMoment].both(left, m.allows)
				if m.allows.has(a.goal.meets) && a.entitles(t, m.at, held) && !a.shadowed(a.goal, held, held) && a.accept(new(w)) {
					return true
				}
			}
		}
	}
	return false
}
