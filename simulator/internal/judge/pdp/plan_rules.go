package pdp

import (
	"slices"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// ofRule starts the group of the questions about a rule.
const ofRule = "rule:"

// probe tests what one condition of a rule, its own or an exception, says of one part of a request. It varies
// that part while all else is such that the rule would matter.
type probe struct {
	rule int
	when *scenarios.When
	// meets has the indexes of the conditions that make up all else.
	meets []int
	part  *requestPart
}

// takeRulesApart sorts the rules that are in force by what they do. It returns the conditions for the search,
// which start with those of the rules, and the probes.
func (p *planner) takeRulesApart() (conditions []*scenarios.When, probes []probe) {
	rules := p.scenario.Rules
	for i := range rules {
		conditions = append(conditions, &rules[i].When)
	}
	add := func(when scenarios.When) int {
		conditions = append(conditions, &when)
		return len(conditions) - 1
	}
	probeParts := func(rule int, when *scenarios.When, besides ...int) {
		for i := range requestParts {
			if rest, part := *when, &requestParts[i]; part.clear(&rest) && p.isNow(rest.From, rest.Until) {
				probes = append(probes, probe{rule, when, append([]int{add(rest)}, besides...), part})
			}
		}
	}
	var dormant []string
	for i := range rules {
		rule := &rules[i]
		probeParts(i, &rule.When)
		switch {
		case !p.isNow(rule.When.From, rule.When.Until):
			dormant = append(dormant, rule.Name)
			continue
		case rule.Then.Decision != "":
			p.deciding = append(p.deciding, i)
		case rule.Then.Grant:
			p.granting = append(p.granting, i)
		default:
			p.terms = append(p.terms, i)
		}
		for j := range rule.When.Not {
			rest := rule.When
			rest.Not = slices.Concat(rest.Not[:j], rest.Not[j+1:])
			probeParts(i, &rule.When.Not[j], add(rest))
		}
	}
	p.leaveOut("rules that are not in force now, which are not judged beyond that", dormant)
	return conditions, probes
}

func (p *planner) isNow(from, until time.Time) bool {
	return !p.now.Before(from) && (until.IsZero() || p.now.Before(until))
}

// planRules asks, for each rule in force, a question that it decides and those of its probes.
func (p *planner) planRules(probes []probe) {
	var unreached []string
	for _, i := range slices.Sorted(slices.Values(slices.Concat(p.deciding, p.granting, p.terms))) {
		if name := p.scenario.Rules[i].Name; p.ask(ofRule+name, p.askable, p.whereMatters(i, []int{i})...) == nil {
			unreached = append(unreached, name)
		}
	}
	p.leaveOut("rules that no question reaches, such as for a device, or for a requestor outside the form soap", unreached)
	var untried []string
	planEach(p, probes, "conditions", func(probe probe) {
		goals, name := p.whereMatters(probe.rule, probe.meets), p.scenario.Rules[probe.rule].Name
		var items []listItem
		if probe.part == accountPart {
			items = p.itemsOf(probe.when)
		}
		for _, among := range probe.part.edges(p, probe.when) {
			if r := p.ask(ofRule+name, among, goals...); r != nil {
				facts := &match.Facts{Subscriber: r.Subscriber}
				items = slices.DeleteFunc(items, func(item listItem) bool { return item.Matches(facts) })
			}
		}
		for _, item := range items {
			untried = append(untried, item.name+" in "+name)
		}
	})
	p.leaveOut("items of rules' lists that make a difference to no account", untried)
}

// whereMatters returns goals for a request that meets the conditions, and gets one answer if the rule matches
// it and another if not. Those come first where the difference is a Permit.
func (p *planner) whereMatters(rule int, meets []int) (goals []search.Goal) {
	rules := p.scenario.Rules
	add := func(passes, fails search.Checks, alsoMeets []int, escapes ...[]int) {
		others := judge.Filter(slices.Concat(escapes...), func(i int) bool { return i != rule })
		goals = append(goals, search.Goal{Meets: slices.Concat(meets, alsoMeets), Escapes: others, Passes: passes, Fails: fails})
	}
	before := func(end int, indexes []int) []int { return judge.Filter(indexes, func(i int) bool { return i < end }) }
	// permitted adds the ways to an ordinary Permit.
	permitted := func(escapes ...int) {
		for _, goal := range p.permittedBut(0, 0) {
			add(goal.Passes, 0, goal.Meets, goal.Escapes, escapes)
		}
	}
	then := &rules[rule].Then
	switch {
	case then.Grant:
		add(search.Entitled&^search.Subscription, search.Subscription, nil, p.deciding, p.granting)
		add(search.Account|search.Catalog, search.Subscription, nil, p.deciding, before(rule, p.granting))
		return goals
	case then.Decision == "":
		permitted(p.terms...)
		permitted(before(rule, p.terms)...)
		return goals
	case then.Decision == scenarios.Permit:
		add(search.Catalog, search.Subscription, nil, p.deciding, p.granting)
		for _, check := range [...]search.Checks{search.Account, search.InHome, search.Rating, search.Catalog} {
			add(0, check, nil, p.deciding)
		}
	default:
		permitted()
	}
	for _, later := range p.deciding {
		if later > rule && (rules[later].Then.Decision == scenarios.Permit) != (then.Decision == scenarios.Permit) {
			add(0, 0, []int{later}, before(later, p.deciding))
		}
	}
	add(0, 0, nil, before(rule, p.deciding))
	return goals
}
