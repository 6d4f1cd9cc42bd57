package restv2_test

import (
	"cmp"
	"fmt"
	"net/netip"
	"net/url"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestEveryWayOfAskingGivesTheSameDecision(t *testing.T) {
	t.Parallel()
	a := start(t, "default")
	const (
		permitted = "Permit entitled [log re-authz]"
		denied    = "authorization_denied_by_mvpd"
		parental  = "authorization_denied_by_parental_controls"
	)
	for _, c := range []struct {
		subscriber                  subscribers.ID
		resource, ip, mvpd, outcome string
	}{
		{"alice", "Cinema", "", permitted, "permit"},
		{"bob", "urn:tve:tms:1234", "", permitted, "permit"},
		{"bob", "acme", "", permitted, "permit"},
		{"gina", "FightNight", "", permitted, "permit"},
		{"alice", "LocalOne", "192.0.2.4", permitted, "permit"},
		{"carol", mrss("Cinema", "unlisted", "tv-14"), "", permitted, "permit"},
		{"alice", "LocalOne", "2001:db8::1", "Deny in-home-only []", denied},
		{"bob", "Cinema", "", "Deny not-subscribed [upgrade]", denied},
		{"dave", "NewsNow", "", "Deny account-inactive []", denied},
		{"erin", "SportsOne", "", "Deny rule []", denied},
		{"alice", "Arts & <Crafts>", "", "NotApplicable unknown-resource []", denied},
		{"carol", "night-shift-s1e1", "", "Deny parental-control [restrict-pc]", parental},
		{"carol", mrss("Cinema", "unlisted", "tv-ma"), "", "Deny parental-control [restrict-pc]", parental},
		{"finn", "NewsNow", "", "Deny parental-control [restrict-pc]", parental},
		{"ivan", "NewsNow", "", "Indeterminate rule []", "network_received_error"},
		{"alice", mrss("Cinema", "x", "tv-99"), "", "Indeterminate malformed-request []", "network_received_error"},
	} {
		ip := cmp.Or(c.ip, "203.0.113.9")
		check := func(way string, decision scenarios.Decision, reason scenarios.Reason, obligations []scenarios.ObligationID) {
			t.Helper()
			same(t, fmt.Sprint(way, ", ", c.subscriber, ", ", c.resource), fmt.Sprint(decision, " ", reason, " ", obligations), c.mvpd)
		}
		verdict := must(a.mvpd.Decide(t.Context(), client.Question{Subscriber: c.subscriber, Resource: c.resource, IP: ip}))(t)
		check("decide", verdict.Decision, verdict.Reason, verdict.Obligations)

		question := xacml.Question{Token: c.subscriber.Token(), Resources: []xacml.Asked{{ID: c.resource}}, IP: netip.MustParseAddr(ip)}
		soap := xacml.AppendEnvelope(nil, xacml.AppendQuery(nil, xacml.Query{Issuer: "urn:example:broker"}, time.Now(), question))
		for way, answer := range map[string]reply{
			"xacml": a.call("POST", "/xacml", string(xacml.AppendRequest(nil, question))),
			"soap":  a.call("POST", "/xacml", string(soap)),
			"rest":  a.get("/authz?" + url.Values{"uuID": {string(c.subscriber)}, "mrss": {encode(c.resource)}, "IPAddress": {ip}}.Encode()),
		} {
			result := must(xacml.ReadResponse([]byte(answer.has(200).body)))(t)[0]
			var obligations []scenarios.ObligationID
			for _, obligation := range result.Obligations {
				obligations = append(obligations, obligation.ID)
			}
			check(way, result.Decision, scenarios.Reason(answer.header.Get("Mvpdsim-Reason")), obligations)

			a.patch(`{"authorization": "` + way + `"}`)
			d := a.with("X-Forwarded-For", ip).login(c.subscriber).authorize(c.resource, c.outcome)
			entry := a.journal(client.Filter{Endpoint: scenarios.EndpointAuthorize, Limit: 1})[0]
			check("the broker by "+way, entry.Decision, entry.Reason, entry.Obligations)
			same(t, "the TTL", d.ttl(), time.Duration(verdict.TTLSeconds)*time.Second)
			if !d.Authorized {
				same(t, "the message", d.Error.Details, verdict.Message)
			}
		}
	}
}
