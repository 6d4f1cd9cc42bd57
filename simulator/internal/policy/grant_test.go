package policy_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// asking is a request, its verdict as "reason rule ttl", and a part of its explanation.
type asking struct{ who, what, at, want, cites string }

func checkAnswers(t *testing.T, scenario *scenarios.Scenario, all []asking) {
	t.Helper()
	for _, c := range all {
		subscriber, _ := scenario.Subscribers.ByID(subscribers.ID(c.who))
		now, err := sheet.ParseTime(c.at)
		if err != nil {
			t.Fatal(err)
		}
		r := policy.Decide(scenario, policy.Query{Subject: policy.Subject{Named: c.who, Subscriber: &subscriber}, Resource: policy.Resource{ID: c.what}, Now: now})
		if got := fmt.Sprint(r.Reason, " ", r.Rule, " ", r.TTLSeconds); got != c.want || !strings.Contains(fmt.Sprint(r.Explanation), c.cites) {
			t.Errorf("%v: got %s, since %v", c, got, r.Explanation)
		}
	}
}

func TestPine(t *testing.T) {
	scenario, err := scenarios.Loader{}.Load("../../../scenarios/testdata/sheets/pine.yaml")
	if err != nil {
		t.Fatal(err)
	}
	checkAnswers(t, scenario, []asking{
		{"pat", "Arts & Crafts", "2030-01-01", "parental-control  0", ""},
		{"lee", "Arts & Crafts", "2030-01-01", "entitled  86400", ""},
		{"kim", "Arts & Crafts", "2030-01-01", "account-inactive  0", ""},
		{"lee", "Pitchside", "2040-04-01 18:00", "rule opener 0", "zip 02134"},
		{"ray", "Pitchside", "2040-04-01 18:00", "entitled  86400", ""},
		{"max", "Big Bout", "2040-05-01 23:00", "entitled  3600", `bought "Big Bout" from 2040-05-01T00:00:00Z until 2040-05-02T00:00:00Z`},
		{"max", "Big Bout", "2040-05-02 01:00", "not-subscribed  0", `purchases: "Big Bout"`},
		{"ray", "Late Reel", "2040-06-02", "entitled free-weekend 86400", `"free-weekend" grants it until 2040-06-04T00:00:00Z`},
		{"pat", "Late Reel", "2040-06-02", "parental-control  0", ""},
		{"kim", "Late Reel", "2040-06-02", "account-inactive  0", ""},
		{"ray", "Late Reel", "2040-06-05", "not-subscribed  0", ""},
	})
}

func TestAPermitNeverOutlivesItsGrant(t *testing.T) {
	checkAnswers(t, load(t, `
version: 1
mvpd: {id: T}
permit: {ttl: none}
channels: {A: {network: N, content: {show: }}, B: , C: , D: {in_home_only: true}}
subscribers:
  - {id: none}
  - {id: has, channels: [A, B], purchases: {resource: A, until: 2040-01-02T00:00:00Z}}
  - {id: buyer, purchases: [{resource: A, until: 2040-01-01T01:00:00Z}, {resource: A, until: 2040-01-01T02:00:00Z}, {resource: C}]}
rules:
  - {name: short, when: {resource: B}, then: {ttl: 10m}}
  - {name: b, when: {resource: [B, D], until: 2040-01-02T00:00:00Z}, then: {grant: true}}
  - {name: c, when: {resource: C, not: {from: 2040-01-01T01:00:00Z, until: 2040-01-01T02:00:00Z}}, then: {grant: true, ttl: 2h}}
  - {name: out, when: {resource: B, from: 2039-01-01T00:00:00Z, until: 2039-01-02T00:00:00Z}, then: {decision: Deny}}
`), []asking{
		{"has", "A", "2040-01-01", "entitled  0", ""},
		{"has", "B", "2040-01-01 23:59", "entitled short 600", ""},
		{"buyer", "show", "2040-01-01", "entitled  7200", "all the time that is left"},
		{"buyer", "N", "2040-01-01 01:59:58.5", "entitled  1", ""},
		{"buyer", "A", "2040-01-01 01:59:59.5", "entitled  1", ""},
		{"buyer", "A", "2040-01-01 02:00", "not-subscribed  0", ""},
		{"buyer", "C", "2040-01-01", "entitled  0", ""},
		{"none", "B", "2040-01-01", "entitled b 600", `terms of the rule "short"`},
		{"none", "B", "2040-01-01 23:59", "entitled b 60", ""},
		{"none", "B", "2039-01-01", "rule out 0", ""},
		{"none", "C", "2040-01-01", "entitled c 3600", ""},
		{"none", "C", "2040-01-01 02:00", "entitled c 7200", ""},
		{"none", "D", "2040-01-01", "in-home-only  0", ""},
	})
}

func TestConditionsOnTheAccount(t *testing.T) {
	const at, passes = "2040-01-01", "not-subscribed  0"
	checkAnswers(t, load(t, `
version: 1
mvpd: {id: T}
channels: {Range: , Plus4: , Status: , Attributes: , Both: , Either: }
subscribers:
  - {id: in, zip: 02199, attributes: {Plan: Gold, language: en}}
  - {id: long, zip: 02134-1234, attributes: {plan: gold}}
  - {id: out, zip: 02200}
  - {id: off, zip: 0213, status: suspended}
rules:
  - {name: r, when: {resource: Range, zip: 02100-02199}, then: {decision: Deny}}
  - {name: p, when: {resource: Plus4, zip: 02134-1234}, then: {decision: Deny}}
  - {name: s, when: {resource: Status, status: [suspended, canceled]}, then: {decision: Deny}}
  - {name: a, when: {resource: Attributes, attributes: {plan: g*, language: [en, de]}}, then: {decision: Deny}}
  - {name: b, when: {resource: Both, not: {zip: 021*, subscriber: in}}, then: {decision: Deny}}
  - {name: e, when: {resource: Either, not: [{zip: 021*}, {subscriber: in}]}, then: {decision: Deny}}
`), []asking{
		{"in", "Range", at, "rule r 0", ""}, {"long", "Range", at, "rule r 0", ""}, {"out", "Range", at, passes, ""}, {"off", "Range", at, "account-inactive  0", ""},
		{"long", "Plus4", at, "rule p 0", ""}, {"in", "Plus4", at, passes, ""},
		{"off", "Status", at, "rule s 0", "status suspended"}, {"in", "Status", at, passes, ""},
		{"in", "Attributes", at, "rule a 0", "attributes language, plan"}, {"long", "Attributes", at, passes, ""},
		{"in", "Both", at, passes, ""}, {"long", "Both", at, "rule b 0", "nothing under not"},
		{"long", "Either", at, passes, ""}, {"out", "Either", at, "rule e 0", ""},
	})
}

func TestAFaultCanTellARulesParentalDenial(t *testing.T) {
	scenario := load(t, `
version: 1
mvpd: {id: T}
rules:
  - {when: {resource: late*}, then: {decision: Deny, obligations: restrict-pc}}
  - {then: {decision: Deny}}
faults: {when: {decision: Deny, reason: parental-control}, fail: empty}
`)
	for resource, want := range map[string]bool{"late-show": true, "news": false} {
		r := policy.Decide(scenario, policy.Query{Subject: policy.Subject{Named: "a", Subscriber: &subscribers.Subscriber{}}, Resource: policy.Resource{ID: resource}})
		if got := scenario.Faults[0].When.Matches(&r.Facts); got != want || r.Reason != scenarios.ReasonRule {
			t.Errorf("%s: the fault matches: %v, for the reason %s", resource, got, r.Reason)
		}
	}
}
