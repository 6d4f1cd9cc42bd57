package paths

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// The prefixes of a path's id.
const (
	OfReason     = "reason:"
	OfRule       = "rule:"
	OfObligation = "obligation:"
	OfFault      = "fault:"
)

// List returns a broker's paths: those of the scenario's reasons, rules, obligations and faults.
func (s *Survey) List() (list []client.Path) {
	add := func(id, description string, path client.Path) {
		list = append(list, Named(client.PathID(id), description, path))
	}
	for _, r := range rows {
		add(OfReason+string(r.reason), r.description, s.reasonPath(r.reason))
	}
	for i := range s.Scenario.Rules {
		rule := &s.Scenario.Rules[i]
		add(OfRule+rule.Name, describeRule(&rule.Then), s.pathOf(s.byRule[i:i+1], ""))
	}
	ids, carriers := s.obligations()
	for _, id := range ids {
		add(OfObligation+string(id), "The answer carries the obligation "+s.Scenario.Dialect.ObligationURN(id)+".", s.obligationPath(id, carriers[id]))
	}
	for i := range s.Faults {
		add(OfFault+s.Faults[i].Name, describeFault(&s.Faults[i]), s.faultPath(i))
	}
	s.addRelogins(list)
	return list
}

// Named gives a path its id and description, and empty lists for those that it lacks, so that its JSON has no null.
func Named(id client.PathID, description string, path client.Path) client.Path {
	path.ID, path.Description = id, description
	path.Obligations = append([]scenarios.ObligationID{}, path.Obligations...)
	path.Outcomes = append([]client.Outcome{}, path.Outcomes...)
	path.Setup = append([]client.SetupCall{}, path.Setup...)
	return path
}

// pathOf takes the first witness. lack is why there is none if only the checks stood in the way.
func (s *Survey) pathOf(attempts []*attempt, lack string) client.Path {
	if found := witnesses(attempts); found != nil {
		return s.recipe(found[0])
	}
	return s.unreached(attempts, s.obstacle(attempts[0], lack))
}

func (s *Survey) reasonPath(reason scenarios.Reason) client.Path {
	attempts := s.byReason[reason]
	switch {
	case len(attempts) == 0:
		return client.Path{Why: "no rule has a decision"}
	case reason == scenarios.ReasonRule && witnesses(attempts) == nil:
		return s.unreached(attempts, "no rule with a decision can be reached")
	}
	return s.pathOf(attempts, rows[slices.IndexFunc(rows[:], func(r row) bool { return r.reason == reason })].lack)
}

// obligations lists the well-known ones and those of the scenario, and has the first request whose answer carries each.
func (s *Survey) obligations() (ids []scenarios.ObligationID, carriers map[scenarios.ObligationID]*Witness) {
	carriers = map[scenarios.ObligationID]*Witness{}
	reasons := [...]scenarios.Reason{scenarios.ReasonEntitled, scenarios.ReasonNotSubscribed, scenarios.ReasonParentalControl, scenarios.ReasonRule}
	for _, reason := range reasons {
		for _, w := range s.Witnesses(reason) {
			for _, id := range w.Result.Obligations {
				if carriers[id] == nil {
					carriers[id] = w
				}
			}
		}
	}
	wellKnown := []scenarios.ObligationID{scenarios.ObligationLog, scenarios.ObligationReauthz, scenarios.ObligationUpgrade, scenarios.ObligationRestrictPC}
	seen := map[scenarios.ObligationID]bool{}
	for _, id := range slices.Concat(wellKnown, s.listedObligations()) {
		if !seen[id] {
			seen[id], ids = true, append(ids, id)
		}
	}
	return ids, carriers
}

// listedObligations returns those of permit and of the rules, with repeats.
func (s *Survey) listedObligations() (ids []scenarios.ObligationID) {
	all := slices.Clone(s.Scenario.Permit.Obligations)
	for i := range s.Scenario.Rules {
		all = append(all, s.Scenario.Rules[i].Then.Obligations...)
	}
	s.search.Spend(len(all))
	for _, obligation := range all {
		ids = append(ids, obligation.ID)
	}
	return ids
}

func (s *Survey) obligationPath(id scenarios.ObligationID, carrier *Witness) client.Path {
	if carrier != nil {
		return s.recipe(carrier)
	}
	giver := map[scenarios.ObligationID]scenarios.Reason{
		scenarios.ObligationUpgrade: scenarios.ReasonNotSubscribed, scenarios.ObligationRestrictPC: scenarios.ReasonParentalControl,
	}[id]
	attempts := slices.Concat(s.byReason[giver], s.byReason[scenarios.ReasonEntitled], s.byReason[scenarios.ReasonRule])
	switch listed := !s.search.Spend(0) || slices.Contains(s.listedObligations(), id); {
	case !listed && giver != "":
		return s.reasonPath(giver)
	case !listed:
		return client.Path{Why: "neither permit nor a rule lists it"}
	case id == scenarios.ObligationReauthz && s.Scenario.Permit.TTL == scenarios.NoTTL:
		return s.unreached(attempts, "every Permit that lists it has no TTL")
	}
	return s.unreached(attempts, "no decision that lists it can be reached")
}

func describeRule(then *scenarios.Then) string {
	if then.Grant {
		return "The rule stands in for the subscription."
	}
	if then.Decision == "" {
		return "The rule sets the terms of a Permit."
	}
	return "The rule decides " + string(then.Decision) + "."
}

func describeFault(f *scenarios.Fault) string {
	var effects, endpoints []string
	if f.Latency != nil {
		effects = append(effects, "delays")
	}
	if f.Fail != nil {
		effects = append(effects, "fails ("+string(f.Fail.Kind)+")")
	}
	for _, endpoint := range f.When.Endpoint {
		endpoints = append(endpoints, string(endpoint))
	}
	return "The fault " + strings.Join(effects, " and ") + " a request to " + strings.Join(slices.Compact(endpoints), " or ") + "."
}
