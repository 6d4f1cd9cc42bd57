package policy

import (
	"cmp"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Describe gives the facts about a requested resource: the most specific thing that the catalog knows
// of its id and its channel, and every rating that applies. The error is that of a rating that cannot
// be read, unless the dialect ignores those; the other facts are set all the same.
func Describe(s *scenarios.Scenario, id, channel string, ratings []string) (match.Facts, error) {
	facts := match.Facts{Requested: cmp.Or(id, channel), Resource: s.Catalog.Resource(id)}
	if named := s.Catalog.Resource(channel); isAnotherChannel(facts.Resource, named) {
		facts.Resource = named
	} else if facts.Resource == nil && facts.Requested != "" {
		facts.Resource = cmp.Or(named, s.Catalog.Fallback())
	}
	if s.Dialect.ChannelOnly {
		ratings = nil
		for facts.Resource != nil && facts.Resource.Kind == catalog.Content {
			facts.Resource = facts.Resource.Parent
		}
	}
	if facts.Resource != nil && facts.Resource.Rating != subscribers.Unrated {
		facts.Ratings = []subscribers.Rating{facts.Resource.Rating}
	}
	for _, text := range ratings {
		rating, err := subscribers.ParseRating(text)
		if err != nil && s.Dialect.UnknownRating != scenarios.UnknownRatingIgnore {
			return facts, err
		}
		if rating != subscribers.Unrated && !slices.Contains(facts.Ratings, rating) {
			facts.Ratings = append(facts.Ratings, rating)
		}
	}
	return facts, nil
}

// isAnotherChannel holds where an item's id, such as 101, happens to be that of a channel or network that the request does not name.
func isAnotherChannel(byID, named *catalog.Resource) bool {
	return byID != nil && named != nil && byID.Kind != catalog.Content && byID != named && byID.Parent != named
}
