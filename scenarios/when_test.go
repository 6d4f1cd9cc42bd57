package scenarios_test

import (
	"net/netip"
	"testing"
	"time"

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
		"{zip: 02134}": true, "{zip: 2134}": false, "{zip: '021*', subscriber: bob}": false,
		"{ip: 192.0.2.0/24}": true, "{ip: 192.0.2.5}": false, "{requestor: '*'}": false,
		"{from: 2030-01-31T20:00:00Z}": true, "{from: 2030-01-31T20:00:01Z}": false,
		"{until: 2030-01-31T20:00:00Z}": false, "{until: 2030-01-31T20:00:01Z}": true,
	} {
		s := read(t, acmeCatalog+"rules: {then: {decision: Deny}, when: "+when+"}")
		alice, _ := s.Subscribers.ByID("alice")
		facts := scenarios.Facts{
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
