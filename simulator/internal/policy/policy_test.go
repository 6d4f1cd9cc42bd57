package policy_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func load(t testing.TB, text string) *scenarios.Scenario {
	t.Helper()
	scenario, err := scenarios.Loader{}.Upload([]byte(text))
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return scenario
}

const table = `
version: 1
mvpd: {id: T}
channels:
  News: {aliases: "urn:news"}
  Kids: {network: Acme, rating: TV-Y}
  Local: {in_home_only: true, rating: TV-MA}
  Cinema: {rating: PG-13, content: {late: {rating: TV-MA, content: {late-1: {}}}}}
  Free: {}
  Event: {}
packages:
  basic: {channels: [News, Kids, Local, Event]}
  premium: {includes: basic, channels: Cinema}
subscribers:
  - {id: all, packages: premium, home_networks: 192.0.2.0/24}
  - {id: kid, packages: premium, max_tv_rating: TV-14, block_unrated: true, home_networks: 192.0.2.0/24}
  - {id: few, packages: basic, channels: late}
  - {id: off, packages: premium, status: cancelled}
rules:
  - {name: brief, when: {resource: Event}, then: {ttl: 5m}}
  - {name: briefer, as_written: true, when: {resource: Event}, then: {ttl: 1m}}
  - {name: endless, when: {requestor: lax}, then: {ttl: none}}
  - {name: preview, when: {resource: Free}, then: {decision: Permit, obligations: re-authz}}
  - {name: over, when: {resource: Event, from: "2030-01-01T00:00:00Z"}, then: {decision: Deny, obligations: upgrade}}
  - {name: broken, when: {requestor: odd}, then: {decision: Indeterminate, status: missing-attribute}}
`

func TestTheFirstRowThatAppliesDecides(t *testing.T) {
	scenario := load(t, table)
	home, away := netip.MustParseAddr("192.0.2.4"), netip.MustParseAddr("203.0.113.4")
	type query = policy.Query
	ask := func(id string, ratings ...string) policy.Resource { return policy.Resource{ID: id, Ratings: ratings} }
	for _, c := range []struct {
		who      string
		standing policy.Standing
		query    query
		// want is the verdict in short, and cites is a part of what the deciding check says.
		want, cites string
	}{
		{"", 0, query{Resource: ask("News", "TV-99")}, "Indeterminate malformed-request syntax-error [] 0", "TV-99"},
		{"", 0, query{Resource: ask("News")}, "Indeterminate missing-attribute missing-attribute [] 0", "subject-token"},
		{"nobody", 0, query{}, "Indeterminate missing-attribute missing-attribute [] 0", "resource-id"},
		{"nobody", 0, query{Resource: ask("Free")}, "Deny unknown-subscriber ok [] 0", `"nobody"`},
		{"all", policy.Expired, query{Resource: ask("Free")}, "Deny login-ended ok [] 0", "expired"},
		{"off", 0, query{Resource: ask("Free"), Action: "RECORD"}, "Permit rule ok [re-authz] 86400", `"preview" matches resource "Free"`},
		{"all", 0, query{Resource: ask("Event"), Now: time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)}, "Deny rule ok [upgrade] 0", "time 2030-01-01"},
		{"all", 0, query{Resource: ask("Nowhere"), Requestor: "ODD"}, "Indeterminate rule missing-attribute [] 0", "broken"},
		{"off", 0, query{Resource: ask("Nowhere"), Action: "RECORD"}, "Deny account-inactive ok [] 0", "cancelled"},
		{"all", 0, query{Resource: ask("Nowhere"), Action: "RECORD"}, "NotApplicable unsupported-action ok [] 0", "RECORD"},
		{"all", 0, query{Resource: policy.Resource{ID: "x", Channel: "y"}}, "NotApplicable unknown-resource ok [] 0", `"x" nor its channel "y"`},
		{"few", policy.HomeBased, query{Resource: ask("Cinema"), IP: away}, "Deny not-subscribed ok [upgrade] 0", "packages: basic"},
		{"kid", policy.HomeBased, query{Resource: ask("Local"), IP: away}, "Deny left-home ok [] 0", "203.0.113.4 is outside the home networks (192.0.2.0/24)"},
		{"kid", policy.HomeBased, query{Resource: ask("Local")}, "Deny in-home-only ok [] 0", "no address"},
		{"kid", policy.HomeBased, query{Resource: ask("Local"), IP: home}, "Deny parental-control ok [restrict-pc] 0", "TV-MA is above the limit TV-14"},
		{"kid", 0, query{Resource: ask("Kids", "r")}, "Deny parental-control ok [restrict-pc] 0", "R is above the limit TV-14"},
		{"kid", 0, query{Resource: ask("late-1", "TV-G")}, "Deny parental-control ok [restrict-pc] 0", "TV-MA"},
		{"kid", 0, query{Resource: ask("News", "NR", "")}, "Deny parental-control ok [restrict-pc] 0", "block_unrated"},
		{"kid", 0, query{Resource: ask("urn:news", "pg13")}, "Permit entitled ok [log re-authz] 86400", "24h"},
		{"kid", 0, query{Resource: policy.Resource{ID: "unlisted", Channel: "cinema"}}, "Permit entitled ok [log re-authz] 86400", "24h"},
		{"few", policy.LoggedIn, query{Resource: ask("late-1"), Action: "view"}, "Permit entitled ok [log re-authz] 86400", "24h"},
		{"few", 0, query{Resource: ask("Acme")}, "Permit entitled ok [log re-authz] 86400", "24h"},
		{"all", 0, query{Resource: ask("Event")}, "Permit entitled ok [log re-authz] 300", `rule "brief"`},
		{"all", 0, query{Resource: ask("News"), Requestor: "lax"}, "Permit entitled ok [log] 0", "no TTL"},
	} {
		c.query.Subject = policy.Subject{Named: c.who, Standing: c.standing}
		if subscriber, ok := scenario.Subscribers.ByID(subscribers.ID(c.who)); ok {
			c.query.Subject.Subscriber = &subscriber
		}
		r := policy.Decide(scenario, c.query)
		last := r.Explanation[len(r.Explanation)-1]
		if got := fmt.Sprint(r.Decision, " ", r.Reason, " ", r.Status, " ", r.Obligations, " ", r.TTLSeconds); got != c.want || !strings.Contains(last.Detail, c.cites) {
			t.Errorf("%s asks %+v:\ngot  %s: %s\nwant %s: …%s…", c.who, c.query.Resource, got, last.Detail, c.want, c.cites)
		}
		for i, check := range r.Explanation {
			if (check.Outcome == scenarios.Decided) != (i == len(r.Explanation)-1) || check.Detail == "" {
				t.Errorf("%s: check %d is %+v", c.want, i, check)
			}
		}
		if (r.Message == "ok") != (r.Decision == scenarios.Permit) || r.Message == "" {
			t.Errorf("%s has the message %q", c.want, r.Message)
		}
	}
}
