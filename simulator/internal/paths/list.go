package paths

import (
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// The prefixes of a path's id.
const (
	ofReason     = "reason:"
	ofRule       = "rule:"
	ofObligation = "obligation:"
	ofFault      = "fault:"
	ofError      = "error:"
)

// survey has the goals of all paths. Where a path has several, the first that is found serves.
type survey struct {
	*search
	byRow   map[row][]*goal
	byRule  []*goal
	byFault [][]*goal
	paths   []client.Path
	// room is how many more bytes the paths may take.
	room int64
}

// List returns the paths of a scenario's reasons, rules, obligations and faults.
func List(scenario *scenarios.Scenario) []client.Path { return ListOf(scenario, client.BrokerPaths) }

// ListOf returns one set of a scenario's paths.
func ListOf(scenario *scenarios.Scenario, set client.PathSet) []client.Path {
	return list(served{scenario: scenario, faults: scenario.Faults}, set, thorough())
}

// thorough is the bound on a search that the user of a command has asked for.
func thorough() effort { return effort{Steps: 5e9, Bytes: 1 << 30, Time: 5 * time.Minute} }

func list(in served, set client.PathSet, limit effort) []client.Path {
	s := newSurvey(in, limit)
	if set != client.BrokerPaths {
		return s.appPaths(set == client.AppPathsWithAllErrors)
	}
	s.addRelogins()
	return s.paths
}

func newSurvey(in served, limit effort) *survey {
	scenario, faults := in.scenario, in.faults
	s := &survey{search: newSearch(in, limit), byRow: map[row][]*goal{}, room: limit.Bytes / 4}
	s.setGoals()
	s.run()
	s.listReasons()
	for i := range scenario.Rules {
		s.add(ofRule+scenario.Rules[i].Name, describeRule(&scenario.Rules[i]), func() client.Path { return s.pathOf(s.byRule[i]) })
	}
	s.listObligations()
	for i := range faults {
		s.add(ofFault+faults[i].Name, describeFault(&faults[i]), func() client.Path { return s.faultPath(&faults[i], s.byFault[i]) })
	}
	return s
}

func (s *survey) setGoals() {
	rules, c := s.scenario.Rules, s.conditions
	nothing, deciding := c.newSet(), c.newSet()
	for i := range rules {
		if rules[i].Then.Decision != "" {
			deciding.add(i)
		}
	}
	housed := s.aim(leftHome, none, deciding)
	housed.prefers = func(s *subscribers.Subscriber) bool { return len(s.HomeNetworks) > 0 }
	s.byRow[loginEnded], s.byRow[leftHome] = []*goal{s.aim(loginEnded, none, nothing)}, []*goal{housed}
	for r := accountInactive; r < entitled; r++ {
		s.byRow[r] = append(s.byRow[r], s.aim(r, none, deciding))
	}
	decidingBefore, allBefore := c.newSet(), deciding.clone()
	for i := range rules {
		var g *goal
		if deciding.has(i) {
			g = s.aim(ruled, i, decidingBefore)
			decidingBefore.add(i)
		} else {
			g = s.aim(entitled, i, allBefore)
			allBefore.add(i)
		}
		s.byRule, s.byRow[g.row] = append(s.byRule, g), append(s.byRow[g.row], g)
	}
	// The terms of the scenario come first, and the last goal of a row is the one that explains a failure.
	s.byRow[entitled] = slices.Insert(s.byRow[entitled], 0, s.aim(entitled, none, allBefore))
	s.byRow[entitled] = append(s.byRow[entitled], s.aim(entitled, none, deciding))
	for i := range s.faults {
		meets := len(rules) + i
		loggingIn := s.aim(anyRow, meets, nothing)
		loggingIn.prefers = s.canLogIn
		s.byFault = append(s.byFault, []*goal{s.aim(entitled, meets, deciding), loggingIn, s.aim(anyRow, meets, nothing)})
	}
}

func firstFound(goals []*goal) *witness {
	for _, g := range goals {
		if g.found != nil {
			return g.found
		}
	}
	return nil
}

func (s *survey) pathOf(goals ...*goal) client.Path {
	if w := firstFound(goals); w != nil {
		return s.recipe(w)
	}
	return s.unreached(goals[len(goals)-1])
}

func (s *survey) add(id, description string, find func() client.Path) {
	path := cutShort()
	if s.room > 0 {
		path = find()
	}
	path = finish(client.PathID(id), description, path)
	s.room -= int64(sizeOf(&path))
	s.paths = append(s.paths, path)
}

// finish names a path, and makes it fit to be kept and sent.
func finish(id client.PathID, description string, path client.Path) client.Path {
	path.ID, path.Description = id, description
	// A part of a file's text would keep all of it in the cache.
	path.Subscriber, path.Resource = subscribers.ID(strings.Clone(string(path.Subscriber))), strings.Clone(path.Resource)
	// JSON has [] for an empty list, and not null.
	path.Obligations = append([]scenarios.ObligationID{}, path.Obligations...)
	path.Outcomes = append([]client.Outcome{}, path.Outcomes...)
	path.Setup = append([]client.SetupCall{}, path.Setup...)
	return path
}

func sizeOf(p *client.Path) int {
	const fixed = 600
	size := fixed + len(p.ID) + len(p.Description) + len(p.Why) + len(p.Subscriber) + len(p.Resource) + len(p.Request)
	for _, id := range p.Obligations {
		size += 16 + len(id)
	}
	for _, call := range p.Setup {
		size += len(call.Path) + len(call.Body)
	}
	for _, request := range p.HTTP {
		size += fixed + len(request.URL) + len(request.Body)
	}
	return size
}

func (s *survey) listReasons() {
	add := func(reason scenarios.Reason, find func() client.Path) {
		s.add(ofReason+string(reason), describeReason(reason), find)
	}
	var someone *subscribers.Subscriber
	for first := range s.scenario.Subscribers.All(0) {
		someone = &first
		break
	}
	something := s.lineup.titles[0].name
	for _, early := range []struct {
		reason scenarios.Reason
		witness
	}{
		{scenarios.ReasonMalformedRequest, witness{subscriber: someone, title: `<rss version="2.0"><channel>`}},
		{scenarios.ReasonMissingAttribute, witness{anonymous: true, title: something}},
		{scenarios.ReasonUnknownSubscriber, witness{title: something}},
	} {
		add(early.reason, func() client.Path {
			early.moment = &s.moments[0]
			if !s.decide(&early.witness) || early.result.Reason != early.reason {
				return unspellable()
			}
			return s.recipe(&early.witness)
		})
	}
	for r := loginEnded; r <= entitled; r++ {
		add(r.reason(), func() client.Path {
			if goals := s.byRow[r]; r == ruled && firstFound(goals) == nil {
				return noneOf(goals, "no rule has a decision", "no rule with a decision can be reached")
			}
			return s.pathOf(s.byRow[r]...)
		})
	}
}

// listObligations lends each obligation the request of the first row or rule that gives it.
func (s *survey) listObligations() {
	ids := []scenarios.ObligationID{scenarios.ObligationLog, scenarios.ObligationReauthz, scenarios.ObligationUpgrade, scenarios.ObligationRestrictPC}
	givers := map[scenarios.ObligationID][]*goal{
		ids[0]: nil, ids[1]: nil, scenarios.ObligationUpgrade: s.byRow[notSubscribed], scenarios.ObligationRestrictPC: s.byRow[parentalControl],
	}
	offer := func(g *goal, obligations []scenarios.Obligation) {
		for _, obligation := range obligations {
			if _, listed := givers[obligation.ID]; !listed {
				ids = append(ids, obligation.ID)
			}
			givers[obligation.ID] = append(givers[obligation.ID], g)
		}
	}
	offer(s.byRow[entitled][0], s.scenario.Permit.Obligations)
	var inheriting []*goal
	for i := range s.scenario.Rules {
		then := &s.scenario.Rules[i].Then
		offer(s.byRule[i], then.Obligations)
		if then.Obligations == nil && (then.Decision == "" || then.Decision == scenarios.Permit) {
			inheriting = append(inheriting, s.byRule[i])
		}
	}
	for _, id := range ids {
		s.add(ofObligation+string(id), describeObligation(id), func() client.Path {
			goals := givers[id]
			if len(goals) > 0 && goals[0] == s.byRow[entitled][0] {
				goals = slices.Concat(goals, inheriting)
			}
			return s.obligationPath(id, goals)
		})
	}
}

func (s *survey) obligationPath(id scenarios.ObligationID, givers []*goal) client.Path {
	for _, g := range givers {
		if g.found != nil && slices.Contains(g.found.result.Obligations, id) {
			return s.recipe(g.found)
		}
	}
	if firstFound(givers) != nil {
		return noneOf(givers, "", "every Permit that lists it has no TTL")
	}
	if len(givers) == 1 && givers[0].meets == none && givers[0].row != entitled {
		return s.unreached(givers[0])
	}
	return noneOf(givers, "neither permit nor a rule lists it", "no decision that lists it can be reached")
}
