package policy_test

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// BenchmarkDecide shows what rules that do not match add to a Permit.
func BenchmarkDecide(b *testing.B) {
	for _, count := range []int{0, 100} {
		var rules strings.Builder
		for i := range count {
			when := [...]string{"resource: Cinema, zip: '0%d*'", "subscriber: kid, requestor: r%d", "zip: '9%d1*'", "package: premium, ip: 203.0.113.%d", "package: 'x%d*'"}
			fmt.Fprintf(&rules, "  - {as_written: true, when: {"+when[i%len(when)]+"}, then: {decision: Deny}}\n", i)
		}
		scenario := load(b, table+rules.String())
		subscriber, _ := scenario.Subscribers.ByID("all")
		subscriber.Zip = "02134"
		query := policy.Query{
			Subject: policy.Subject{Named: "all", Subscriber: &subscriber}, Resource: policy.Resource{ID: "Kids"}, IP: netip.MustParseAddr("192.0.2.4"),
		}
		b.Run(fmt.Sprint(count, " more rules"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				policy.Decide(scenario, query)
			}
		})
	}
}
