package restv2_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestResourcesWithOneNameGoInSeparateQueries(t *testing.T) {
	t.Parallel()
	for _, settings := range []string{"resource_format: flattened", "resource_format: flattened, authorization: soap", "resource_format: as-sent"} {
		a := start(t, tiny+"broker: {"+settings+"}\nfaults: [{fail: reordered}]").login("alice")
		for _, guid := range []string{"ep-1", ""} {
			adult, mild := mrss("News", guid, "tv-ma"), mrss("News", guid, "tv-g")
			same(t, settings, a.preauthorize(adult, mild, "Sports", adult), "preauthorization_denied_by_mvpd permit permit preauthorization_denied_by_mvpd")
		}
		a.asked(4)
	}
}

func TestResultsThatCannotBeToldApartAreRefused(t *testing.T) {
	t.Parallel()
	const permit, deny = "><Decision>Permit</Decision>", "><Decision>Deny</Decision>"
	a := start(t, tiny).login("bob")
	for _, c := range []struct{ first, second, want string }{
		{`ResourceId="News"` + permit, `ResourceId="News"` + deny, "network_received_error network_received_error"},
		{permit, deny, "permit preauthorization_denied_by_mvpd"},
		{permit, permit, "permit permit"},
		{deny, `ResourceId="News"` + permit, "permit preauthorization_denied_by_mvpd"},
	} {
		a.answerOnce(200, xacmlResponse(c.first, c.second))
		same(t, c.first+c.second, a.preauthorize("News", "Sports"), c.want)
	}
}

func TestRatingsThatTheResourceFormatDropsAreNamed(t *testing.T) {
	t.Parallel()
	resource := strings.Replace(mrss("News", "ep-1", "tv-g"), "</item>",
		`<media:rating scheme="urn:bbfc">18</media:rating></item><item><media:rating>TV-MA</media:rating></item>`, 1)
	for format, ratings := range map[string][]string{"flattened": {"18", "TV-MA"}, "channel": {"18", "TV-MA", "tv-g"}} {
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
