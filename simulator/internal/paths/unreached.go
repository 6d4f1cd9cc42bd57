package paths

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// The reasons why a path is undecided.
const (
	WhyCutShort    = "the search ended at its bound before it found a request or ruled one out"
	whyUnspellable = "the requests that were tried need a name that does not survive in XML, such as one that ends with a space"
	whyUntried     = "no request was found, but a not has a rating or a pattern that one of another shape might meet"
)

// WhyOnlyFirst explains why a call that names no MVPD takes no fault of a later scenario.
func WhyOnlyFirst(endpoint scenarios.Endpoint) string {
	return string(endpoint) + " names no MVPD, and so takes its faults from the first scenario"
}

// unreached is a path that none of the attempts took. It is undecided unless they prove that no request does.
func (s *Survey) unreached(why string, attempts ...*attempt) client.Path {
	var doubt string
	for _, a := range attempts {
		if a.CutShort || !s.search.Spend(0) {
			doubt = WhyCutShort
		}
		doubt = cmp.Or(doubt, a.doubt)
	}
	return client.Path{Undecided: doubt != "", Why: cmp.Or(doubt, why)}
}

// hasUntriedException reports whether a rule's not might be met by a request of a shape that the search never
// tries: one with two ratings, or with a name that is made up to fit two patterns.
func (s *Survey) hasUntriedException(rule int) bool {
	isPartial := func(p scenarios.Pattern) bool { return !match.IsExact(p) && p != "*" }
	return slices.ContainsFunc(s.conditions[rule].Not, func(not scenarios.When) bool {
		return not.Rating != nil || slices.ContainsFunc(slices.Concat(not.Resource, not.Requestor, not.Device), isPartial)
	})
}

// obstacle says why an attempt found no request.
func (s *Survey) obstacle(a *attempt) string {
	shadowed, hasCondition := len(a.Shadows) > 0 && s.search.Find(a.Goal).Request != nil, len(a.Meets) > 0
	switch {
	case shadowed && hasCondition:
		return "shadowed by " + s.nameRules(a.Shadows)
	case shadowed:
		return "every request that would get this far is decided first by " + s.nameRules(a.Shadows)
	case len(a.Viewers) == 0 && s.Scenario.Subscribers.Len() == 0:
		return "the scenario has no subscribers"
	case a.NoTitle && a.Fails == search.InHome:
		return "nothing that a request can name is in_home_only"
	case a.NoTitle && a.Fails == search.Catalog:
		return "a channel with the alias * stands for every resource"
	case !hasCondition:
		return a.lack
	case a.NoTime:
		return "the clock stays between the years 1970 and 9000, and its condition holds at no such time"
	case a.NoTitle:
		return "its condition holds for nothing in the catalog"
	case a.NoViewer:
		return "its condition holds for no subscriber"
	case a.Fails == search.Subscription:
		return "it grants only what its subscribers have anyway, or may not watch"
	case a.Passes == search.Entitled:
		return "it sets the terms of a Permit, and no request that it matches is entitled"
	case s.Scenario.Dialect.ChannelOnly && s.conditions[a.Meets[0]].Rating != nil:
		return "no channel that it matches has such a rating, and dialect.channel_only ignores all other ratings"
	}
	return "no request has a resource, a rating and a requestor for which its condition holds"
}

func (s *Survey) nameRules(indexes []int) string {
	const most = 5
	var names []string
	for _, i := range indexes[:min(len(indexes), most)] {
		names = append(names, strconv.Quote(text.Clip(s.Scenario.Rules[i].Name, 80)))
	}
	if len(indexes) > most {
		names = append(names, "others")
	}
	if last := len(names) - 1; last > 0 {
		return "the rules " + strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return "the rule " + names[0]
}
