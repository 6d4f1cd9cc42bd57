package policy

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Ignored has a sentence for each rating of the request that plays no part in the decision.
func (r *Resource) Ignored(dialect *scenarios.Dialect) []string {
	ignored := slices.Clip(r.IgnoredRatings)
	if !dialect.ChannelOnly && dialect.UnknownRating != scenarios.UnknownRatingIgnore {
		return ignored
	}
	for _, value := range r.Ratings {
		if len(ignored) >= longestList {
			break
		}
		switch rating, err := subscribers.ParseRating(value); {
		case err == nil && rating == subscribers.Unrated:
		case dialect.ChannelOnly:
			ignored = append(ignored, "the rating "+quote(value)+" is ignored: dialect.channel_only is set")
		case err != nil:
			ignored = append(ignored, "the rating "+quote(value)+" is ignored: it is unknown, and dialect.unknown_rating is ignore")
		}
	}
	return ignored
}
