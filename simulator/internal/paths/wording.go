package paths

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const whyCutShort = "the search ended at its bound before it found a request or ruled one out"

func cutShort() client.Path { return client.Path{Undecided: true, Why: whyCutShort} }

func whyOnlyFirst(endpoint scenarios.Endpoint) string {
	return string(endpoint) + " names no MVPD, and so takes its faults from the first scenario"
}

func unspellable() client.Path {
	return client.Path{Undecided: true, Why: "the requests that were tried need a name that does not survive in XML, such as one that ends with a space"}
}

// noneOf explains a path that any of several goals would have served.
func noneOf(goals []*goal, whyNone, whyUnreached string) client.Path {
	switch {
	case len(goals) == 0:
		return client.Path{Why: whyNone}
	case slices.ContainsFunc(goals, func(g *goal) bool { return !g.settled }):
		return cutShort()
	case slices.ContainsFunc(goals, func(g *goal) bool { return g.unspellable && g.found == nil }):
		return unspellable()
	case slices.ContainsFunc(goals, func(g *goal) bool { return g.intricate }):
		return client.Path{Undecided: true, Why: "no request was found, but a grant or a not has a rating or a pattern that one of another shape might meet"}
	}
	return client.Path{Why: whyUnreached}
}

func (s *search) unreached(g *goal) client.Path {
	if !g.settled {
		return cutShort()
	}
	return noneOf([]*goal{g}, "", s.obstacle(g))
}

func (s *search) obstacle(g *goal) string {
	switch {
	case g.possible && g.meets == none:
		return "every request that would get this far is decided first by " + s.shadowing(g)
	case g.possible:
		return "shadowed by " + s.shadowing(g)
	case s.scenario.Subscribers.Len() == 0 && g.row != anyRow:
		return "the scenario has no subscribers"
	case g.meets == none:
		return s.lack(g.row)
	case len(g.moments) == 0:
		return "the clock stays between the years 1970 and 9000, and its condition holds at no such time"
	case len(g.groups) == 0:
		return "its condition holds for nothing in the catalog"
	case !g.met:
		return "its condition holds for no subscriber"
	case g.needs == lacking:
		return "it grants only what its subscribers have anyway, or may not watch"
	case g.row == entitled:
		return "it sets the terms of a Permit, and no request that it matches is entitled"
	case s.scenario.Dialect.ChannelOnly && !s.conditions.rating.free.has(g.meets):
		return "no channel that it matches has such a rating, and dialect.channel_only ignores all other ratings"
	}
	return "no request has a resource, a rating and a requestor for which its condition holds"
}

func (s *search) shadowing(g *goal) string {
	const named = 5
	var names []string
	for i := range s.scenario.Rules {
		if g.shadows.has(i) {
			names = append(names, strconv.Quote(text.Clip(s.scenario.Rules[i].Name, 80)))
		}
		if len(names) > named {
			names[named] = "others"
			break
		}
	}
	if last := len(names) - 1; last > 0 {
		return "the rules " + strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return "the rule " + strings.Join(names, "")
}

// lack says why no request would end in a row, even with no rules.
func (s *search) lack(r row) string {
	if r == inHomeOnly && !slices.ContainsFunc(s.lineup.groups, r.admitsGroup) {
		return "nothing that a request can name is in_home_only"
	}
	if r == unknownResource && !slices.ContainsFunc(s.lineup.groups, r.admitsGroup) {
		return "a channel with the alias * stands for every resource"
	}
	return map[row]string{
		loginEnded:        "nobody can log in: no account is active, and login.refuse_inactive is set",
		accountInactive:   "nobody is suspended or cancelled",
		unsupportedAction: "no account is active",
		unknownResource:   "no account is active",
		notSubscribed:     "no active subscriber lacks anything in the catalog",
		leftHome:          "no active subscriber both has something in the catalog and can be away from home",
		inHomeOnly:        "no active subscriber has anything that is in_home_only",
		parentalControl:   "no active subscriber has parental controls that block anything they could otherwise watch",
		entitled:          "no active subscriber may watch anything in the catalog",
	}[r]
}

func describeReason(reason scenarios.Reason) string {
	return map[scenarios.Reason]string{
		scenarios.ReasonMalformedRequest:  "The request, or a resource in it, cannot be read.",
		scenarios.ReasonMissingAttribute:  "The request has no subject or no resource.",
		scenarios.ReasonUnknownSubscriber: "The subject is nobody's.",
		scenarios.ReasonLoginEnded:        "The login has expired, was revoked or was logged out.",
		scenarios.ReasonRule:              "A rule decides.",
		scenarios.ReasonAccountInactive:   "The account is suspended or cancelled.",
		scenarios.ReasonUnsupportedAction: "The action is not VIEW.",
		scenarios.ReasonUnknownResource:   "The resource is not in the catalog.",
		scenarios.ReasonNotSubscribed:     "Nothing that the subscriber has grants the resource.",
		scenarios.ReasonLeftHome:          "A home-based login is used away from home.",
		scenarios.ReasonInHomeOnly:        "An in-home-only resource is asked for away from home.",
		scenarios.ReasonParentalControl:   "Parental controls block the resource.",
		scenarios.ReasonEntitled:          "The subscriber may watch the resource.",
	}[reason]
}

func describeRule(rule *scenarios.Rule) string {
	if rule.Then.Grant {
		return "The rule stands in for the subscription."
	}
	if rule.Then.Decision == "" {
		return "The rule sets the terms of a Permit."
	}
	return "The rule decides " + string(rule.Then.Decision) + "."
}

func describeObligation(id scenarios.ObligationID) string {
	return "The answer carries the obligation " + id.URN() + "."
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
