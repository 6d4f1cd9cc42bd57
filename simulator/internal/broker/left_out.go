package broker

import (
	"fmt"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// maxLeftOut bounds what one call adds to its entry's departures.
const maxLeftOut = 20

// ExplainLeftOut names what broker.resource_format keeps from the MVPD, whose own entry cannot show it.
// Each decision explains its own, and the result lists those of all.
func (m *MVPD) ExplainLeftOut(decisions []Decision) (departures []string) {
	for i := range decisions {
		d := &decisions[i]
		for _, sentence := range d.Resource.leftOut(m.Settings) {
			check := scenarios.Check{Name: "broker", Outcome: scenarios.Passed, Detail: sentence}
			d.Verdict.Explanation = slices.Concat([]scenarios.Check{check}, d.Verdict.Explanation)
			if len(departures) < maxLeftOut && !slices.Contains(departures, sentence) {
				departures = append(departures, sentence)
			}
		}
	}
	return departures
}

func (r *Resource) leftOut(settings *Settings) []string {
	cutToChannel := settings.ResourceFormat == scenarios.ResourceChannel && r.Channel != ""
	flattened := settings.ResourceFormat == scenarios.ResourceFlattened && settings.Authorization != scenarios.AuthorizeREST
	if r.Document == "" || !cutToChannel && !flattened {
		return nil
	}
	sentences := slices.Clone(r.IgnoredRatings)
	if cutToChannel {
		for _, rating := range r.Ratings[:min(len(r.Ratings), maxLeftOut)] {
			sentences = append(sentences, fmt.Sprintf("the rating %.100q is ignored: broker.resource_format is channel", rating))
		}
	}
	return sentences
}
