package restv2_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestRatingsThatTheResourceFormatDropsAreNamed(t *testing.T) {
	t.Parallel()
	resource := strings.Replace(mrss("News", "ep-1", "tv-g"), "</item>",
		`<media:rating scheme="urn:bbfc">18</media:rating></item>`, 1)
	for format, ratings := range map[string][]string{"flattened": {"18 under urn:bbfc"}, "channel": {"18 under urn:bbfc", "tv-g"}} {
		a := start(t, tiny+"broker: {resource_format: "+format+"}").login("alice")
		a.authorize(resource, "permit")
		entries := a.journal(client.Filter{Endpoint: scenarios.EndpointBroker})
		entry := entries[len(entries)-1]
		for _, rating := range ratings {
			named := fmt.Sprintf("the rating %q", rating)
			if !strings.Contains(fmt.Sprint(entry.Departures), named) || !strings.Contains(fmt.Sprint(entry.Results[0].Explanation), named) {
				t.Errorf("%s: %s is missing from %q or %v", format, named, entry.Departures, entry.Results)
			}
		}
	}
}
