package scenarios_test

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const acmeCatalog = header + `
channels:
  Acme: {network: Acme, in_home_only: true, rating: PG, content: {show: {aliases: "urn:show", content: {pilot: {rating: R}}}}}
  Kids: {network: Acme}
  News: {}
packages: {small: {channels: Kids}, large: {includes: small, channels: [Acme]}, other: {includes: small}}
subscribers: [{id: Alice, packages: other, zip: 02134, channels: show}, {id: bob, packages: large}]
`

func TestConditions(t *testing.T) {
	for when, want := range map[string]bool{
		"{}": true, "{subscriber: ALICE}": true, "{subscriber: [bob, 'a*c*']}": true, "{subscriber: 'alice*e'}": false,
		"{package: small}": true, "{package: large}": false,
		"{resource: Acme}": true, "{resource: 'urn:*'}": true, "{resource: Kids}": false,
		"{rating: r}": true, "{rating: 'TV-*'}": false, "{rating: NR}": false,
		"{zip: 02134}": true, "{zip: 02135}": false, "{zip: '021*', subscriber: bob}": false,
		"{ip: 192.0.2.0/24}": true, "{ip: 192.0.2.5}": false, "{requestor: '*'}": false,
		"{from: 2030-01-31T20:00:00Z}": true, "{from: 2030-01-31T20:00:01Z}": false,
		"{until: 2030-01-31T20:00:00Z}": false, "{until: 2030-01-31T20:00:01Z}": true,
	} {
		s := read(t, acmeCatalog+"rules: {then: {decision: Deny}, when: "+when+"}")
		alice, _ := s.Subscribers.ByID("alice")
		facts := match.Facts{
			Subscriber: &alice, Requested: "pilot", Resource: s.Catalog.Resource("pilot"), Ratings: []subscribers.Rating{subscribers.R},
			IP: netip.MustParseAddr("192.0.2.4"), Now: time.Date(2030, 1, 31, 20, 0, 0, 0, time.UTC),
		}
		if got := s.Rules[0].When.Matches(&facts); got != want {
			t.Errorf("%s: got %v", when, got)
		}
	}
}

func TestCatalogInheritsAndGrants(t *testing.T) {
	s := read(t, acmeCatalog)
	if show := s.Catalog.Resource("URN:SHOW"); show.Rating != subscribers.PG || !show.InHomeOnly || show.Parent != s.Catalog.Resource("acme") {
		t.Errorf("got %+v", show)
	}
	for _, c := range []struct {
		subscriber     subscribers.ID
		resource, want string
	}{
		{"alice", "Kids", "small/channel"}, {"alice", "pilot", "/content"}, {"alice", "Acme", ""},
		{"bob", "pilot", "large/network"}, {"bob", "News", ""},
	} {
		subscriber, _ := s.Subscribers.ByID(c.subscriber)
		got := ""
		if grant, granted := s.Catalog.Grant(&subscriber, s.Catalog.Resource(c.resource)); granted {
			got = grant.Package + "/" + string(grant.Through.Kind)
		}
		if got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestFaultsMatchTheVerdict(t *testing.T) {
	byRule := scenarios.Verdict{Reason: scenarios.ReasonRule, Obligations: []scenarios.ObligationID{scenarios.ObligationRestrictPC}}
	facts := match.Facts{Verdict: match.Verdict{Decision: "Deny", Reason: "rule", Implied: string(byRule.ImpliedReason())}}
	for when, want := range map[string]bool{
		"decision: deny": true, "decision: [Permit, NotApplicable]": false, "not: {decision: Permit}": true,
		"reason: rule": true, "reason: parental-control": true, "reason: not-subscribed": false, "not: {reason: rule}": false,
	} {
		if got := read(t, header+"faults: {fail: reset, when: {"+when+"}}").Faults[0].When.Matches(&facts); got != want {
			t.Errorf("%s: got %v", when, got)
		}
	}
}

func TestADialectRenamesObligations(t *testing.T) {
	s := read(t, header+"dialect: {obligation_ids: {re-authz: 'urn:x:ttl'}, attribute_ids: {resource: channel}, path: /api/authz.do}")
	d, usual := s.Dialect, scenarios.ObligationReauthz.URN()
	if d.ObligationURN(scenarios.ObligationReauthz) != "urn:x:ttl" || d.ObligationOf("urn:x:ttl") != scenarios.ObligationReauthz ||
		d.ObligationOf(usual) == scenarios.ObligationReauthz || d.ReauthzAttributeID != "urn:x:ttl" {
		t.Errorf("got %+v", d)
	}
	checkRoundTrip(t, s)
}

func TestRulesShareALongListOfZips(t *testing.T) {
	s := read(t, header+"rules:\n- {then: {decision: Deny}, when: {zip: &market ["+series(12_000, "%05[1]d,")+"]}}\n"+
		strings.Repeat("- {then: {decision: Deny}, when: {zip: *market}}\n", 999))
	for zip, want := range map[string]int{"12000": 1000, "02134-1234": 1000, "12001": 0} {
		if got := slices.Collect(s.MatchingRules(&match.Facts{Subscriber: &subscribers.Subscriber{Zip: zip}})); len(got) != want {
			t.Errorf("%s meets %d rules", zip, len(got))
		}
	}
	if &s.Rules[0].When.Zip[0] != &s.Rules[999].When.Zip[0] {
		t.Error("each rule has a list of its own")
	}
}
