package pdp_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

func TestRenamedIDs(t *testing.T) {
	const renames = `dialect:
  attribute_ids: {subject_token: "urn:example:user", resource: "urn:example:what?a&b", ip_address: "urn:example:ip"}
  obligation_ids: {upgrade: "urn:example:upsell", re-authz: "urn:example:ttl"}`
	scenario, err := scenarios.Loader{}.Upload([]byte("version: 1\nmvpd: {id: Partner}\n" + renames))
	check(t, err)
	sim, q := start(t, renames), question("bob", "NewsNow", "Cinema")
	post(t, sim.URL+"/xacml", bare(q)).want(t, 200, "malformed-request,malformed-request", `takes the AttributeId "urn:example:user"`)

	q.Dialect = &scenario.Dialect
	for _, request := range []string{bare(q), query(q)} {
		answer := post(t, sim.URL+"/xacml", request)
		answer.want(t, 200, "entitled,not-subscribed", `ObligationId="urn:example:upsell"`, `ObligationId="urn:example:ttl"`)
		results, err := xacml.ReadResponseIn(q.Dialect, []byte(answer.body))
		check(t, err)
		got := append(results[0].ObligationIDs(), results[1].ObligationIDs()...)
		if !slices.Equal(got, []scenarios.ObligationID{"log", "re-authz", "upgrade"}) || strings.Contains(request, "resource-id") {
			t.Errorf("got %q for\n%s", got, request)
		}
	}
}
