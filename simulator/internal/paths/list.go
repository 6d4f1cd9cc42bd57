package paths

import (
	"cmp"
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
	for _, r := range rows {
		list = append(list, Named(OfReason+client.PathID(r.reason), r.description, s.pathOf(s.byReason[r.reason])))
	}
	for i := range s.Scenario.Rules {
		rule := &s.Scenario.Rules[i]
		list = append(list, Named(OfRule+client.PathID(rule.Name), describeRule(&rule.Then), s.pathOf(s.byRule[i])))
	}
	list = append(list, s.obligationPaths()...)
	for i := range s.Faults {
		list = append(list, Named(OfFault+client.PathID(s.Faults[i].Name), describeFault(&s.Faults[i]), s.faultPath(i)))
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

func (s *Survey) pathOf(a *attempt) client.Path {
	if a.witnesses != nil {
		return s.recipe(a.witnesses[0])
	}
	return s.unreached(s.obstacle(a), a)
}

// obligationPaths has the well-known obligations, and then the scenario's own.
func (s *Survey) obligationPaths() (list []client.Path) {
	carriers := map[scenarios.ObligationID]*Witness{}
	for _, reason := range []scenarios.Reason{scenarios.ReasonEntitled, scenarios.ReasonNotSubscribed, scenarios.ReasonParentalControl, scenarios.ReasonRule} {
		for _, w := range s.Witnesses(reason) {
			for _, id := range w.Result.Obligations {
				carriers[id] = cmp.Or(carriers[id], w)
			}
		}
	}
	wellKnown := []scenarios.ObligationID{scenarios.ObligationLog, scenarios.ObligationReauthz, scenarios.ObligationUpgrade, scenarios.ObligationRestrictPC}
	all := slices.Clone(s.Scenario.Permit.Obligations)
	for i := range s.Scenario.Rules {
		all = append(all, s.Scenario.Rules[i].Then.Obligations...)
	}
	ids, listed := slices.Clone(wellKnown), map[scenarios.ObligationID]bool{}
	for _, o := range all {
		if !listed[o.ID] && !slices.Contains(wellKnown, o.ID) {
			ids = append(ids, o.ID)
		}
		listed[o.ID] = true
	}
	for _, id := range ids {
		description := "The answer carries the obligation " + s.Scenario.Dialect.ObligationURN(id) + "."
		list = append(list, Named(OfObligation+client.PathID(id), description, s.obligationPath(id, carriers[id], listed[id])))
	}
	return list
}

func (s *Survey) obligationPath(id scenarios.ObligationID, carrier *Witness, listed bool) client.Path {
	giver := map[scenarios.ObligationID]scenarios.Reason{
		scenarios.ObligationUpgrade: scenarios.ReasonNotSubscribed, scenarios.ObligationRestrictPC: scenarios.ReasonParentalControl,
	}[id]
	tried := []*attempt{s.byReason[cmp.Or(giver, scenarios.ReasonEntitled)], s.byReason[scenarios.ReasonEntitled], s.byReason[scenarios.ReasonRule]}
	switch {
	case carrier != nil:
		return s.recipe(carrier)
	case !listed && giver != "":
		return s.pathOf(s.byReason[giver])
	case !listed:
		return client.Path{Why: "neither permit nor a rule lists it"}
	case id == scenarios.ObligationReauthz && s.Scenario.Permit.TTL == scenarios.NoTTL:
		return s.unreached("every Permit that lists it has no TTL", tried...)
	}
	return s.unreached("no decision that lists it can be reached", tried...)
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
