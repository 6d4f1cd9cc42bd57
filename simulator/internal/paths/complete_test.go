package paths

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// dice writes small scenarios from few enough values that their rules often collide.
type dice struct{ *rand.Rand }

func (d dice) pick(values ...string) string { return values[d.IntN(len(values))] }

// maybe writes a key once in so many times.
func (d dice) maybe(odds int, key string, values ...string) string {
	if d.IntN(odds) > 0 {
		return ""
	}
	return key + ": " + d.pick(values...) + ", "
}

func (d dice) networks() []string {
	return []string{"192.0.2.0/24", "192.0.2.0/25", "[192.0.2.0/25, 192.0.2.128/25]", "192.0.2.9", "0.0.0.0/0", `[0.0.0.0/0, "::/0"]`}
}

func (d dice) when() string {
	return "{" + d.maybe(4, "subscriber", "s0", `"*1"`, "[s0, S1]") + d.maybe(5, "package", "p", "q") + d.maybe(6, "zip", `"1*"`, `"22"`) +
		d.maybe(2, "resource", "A", "N", "e", "[A, B]", `"*"`, `"e*"`, `"u*"`, `"*v"`) + d.maybe(4, "rating", "NR", "R", `"TV-*"`, "[NR, TV-Y]", `"z*"`) +
		d.maybe(4, "ip", d.networks()...) + d.maybe(5, "requestor", "ab", `"a*"`, `"*b"`) +
		d.maybe(6, "from", "2030-01-01T00:00:00Z", "2031-01-01T00:00:00Z") + d.maybe(6, "until", "2031-06-01T00:00:00Z") + "}"
}

// datedWhen adds the keys that look at the account, and exceptions.
func (d dice) datedWhen() string {
	few := func() string {
		return "{" + d.pick("subscriber: s0", "package: p", "zip: 1000-1999", "resource: A", "resource: e", "ip: 192.0.2.9", "requestor: ab", "rating: NR",
			"from: 2031-01-01T00:00:00Z", "until: 2030-01-01T00:00:00Z", "status: active", "attributes: {k: v}") + "}"
	}
	both := strings.Replace(few()+d.pick("{ip: 192.0.2.0/25}", `{resource: B}`), "}{", ", ", 1)
	if strings.Count(both, "ip:") > 1 || strings.Count(both, "resource:") > 1 {
		both = few()
	}
	own := d.pick(few(), few(), "{}", d.when())
	return "{" + d.maybe(2, "not", few(), both, "["+few()+", "+few()+"]") + own[1:]
}

// datedScenario has grants and purchases.
func (d dice) datedScenario() string {
	text, _, _ := strings.Cut(d.scenario(), "rules:\n")
	text = strings.ReplaceAll(text, `zip: "11"`, `zip: "1100"`)
	for i := range 3 {
		id := fmt.Sprintf("id: s%d}", i)
		purchase := "{" + d.maybe(2, "from", "2030-01-01T00:00:00Z", "2030-03-01T00:00:00Z") + d.maybe(2, "until", "2030-05-01T00:00:00Z") + "resource: " + d.pick("A", "N", "B", "e") + "}"
		text = strings.Replace(text, id, d.maybe(2, "attributes", "{k: v}", "{K: w}")+d.maybe(2, "purchases", purchase)+id, 1)
	}
	text += "rules:\n"
	for range 1 + d.IntN(5) {
		text += fmt.Sprintf("- {when: %s, then: %s}\n", d.datedWhen(), d.pick("{decision: Deny}", "{decision: Deny}", "{grant: true}", "{grant: true}", "{ttl: 5m}"))
	}
	return text + fmt.Sprintf("faults: [{when: %s, fail: http}]\n", d.datedWhen())
}

func (d dice) scenario() string {
	var b strings.Builder
	traits := func() string { return d.maybe(2, "rating", "TV-Y", "R") + d.maybe(3, "in_home_only", "true") }
	fmt.Fprintf(&b, "version: 1\nshort_zips: true\nmvpd: {id: M}\ndialect: {%s}\npermit: {%s}\n", d.maybe(4, "channel_only", "true"), d.maybe(4, "ttl", "none"))
	fmt.Fprintf(&b, "channels: {A: {%snetwork: N}, B: {%scontent: {e: {%s}}}}\n", traits(), traits(), traits())
	fmt.Fprintf(&b, "packages: {p: {channels: %s}, q: {includes: p, channels: %s}}\nsubscribers:\n", d.pick("A", "N", "e"), d.pick("B", "e"))
	for i := range 2 + d.IntN(2) {
		fmt.Fprintf(&b, "- {%sid: s%d}\n", d.maybe(6, "status", "suspended")+d.maybe(1, "packages", "p", "q", "q", "[]")+d.maybe(4, "channels", "A", "B")+
			d.maybe(3, "max_tv_rating", "TV-Y", "TV-MA")+d.maybe(4, "block_unrated", "true")+d.maybe(2, "zip", `"11"`, `"22"`)+
			d.maybe(2, "home_networks", d.networks()...), i)
	}
	b.WriteString("rules:\n")
	for range 1 + d.IntN(6) {
		fmt.Fprintf(&b, "- {when: %s, then: %s}\n", d.when(), d.pick("{decision: Deny}", "{decision: Deny, obligations: upgrade}",
			"{decision: Permit}", "{ttl: 5m}", "{ttl: none}", `{obligations: "urn:x:y"}`))
	}
	fmt.Fprintf(&b, "faults: [{when: %s, fail: http}]\n", d.when())
	return b.String()
}

// tryEverything puts to the policy every combination of values that the dice's conditions can tell apart.
func tryEverything(s *scenarios.Scenario, text string) map[client.PathID]bool {
	queries := []policy.Query{{}}
	vary := func(matters bool, count int, set func(q *policy.Query, i int)) {
		if !matters {
			count = 1
		}
		var all []policy.Query
		for _, q := range queries {
			for i := range count {
				set(&q, i)
				all = append(all, q)
			}
		}
		queries = all
	}
	ips := []string{"", "192.0.2.1", "192.0.2.9", "192.0.2.200", "198.51.100.1", "2001:db8::1"}
	vary(true, len(ips), func(q *policy.Query, i int) { q.IP, _ = netip.ParseAddr(ips[i]) })
	vary(strings.Contains(text, "requestor"), 4, func(q *policy.Query, i int) { q.Requestor = []string{"", "ab", "ac", "cb"}[i] })
	vary(strings.Contains(text, ":00Z"), 4+2*min(1, strings.Count(text, "purchases")), func(q *policy.Query, i int) {
		q.Now = time.Date(2029, time.Month([]int{2, 14, 26, 38, 16, 18}[i]), 1, 0, 0, 0, 0, time.UTC)
	})
	resources := []policy.Resource{{ID: "N"}, {ID: "A"}, {ID: "B"}, {ID: "e"}, {ID: "k"}}
	for pattern, id := range map[string]string{"e*": "ek", "u*": "uk", "*v": "kv"} {
		for _, channel := range []string{"", "N", "A", "B", "e"} {
			if strings.Contains(text, pattern) {
				resources = append(resources, policy.Resource{ID: id, Channel: channel})
			}
		}
	}
	taken := map[client.PathID]bool{}
	for _, q := range queries {
		for _, q.Resource = range resources {
			for _, q.Resource.Ratings = range [][]string{nil, {"TV-Y"}, {"TV-14"}, {"G"}, {"R"}, {"NC-17"}, {"TV-Y", "R"}} {
				trySubjects(s, q, taken)
			}
		}
	}
	return taken
}

func trySubjects(s *scenarios.Scenario, q policy.Query, taken map[client.PathID]bool) {
	try := func(q policy.Query) scenarios.Reason {
		result := policy.Decide(s, q)
		taken[client.PathID(OfReason+result.Reason)], taken[client.PathID(OfRule+result.Rule)] = true, true
		for _, id := range result.Obligations {
			taken[client.PathID(OfObligation+id)] = true
		}
		taken["fault:fault-1"] = taken["fault:fault-1"] || s.Faults[0].When.Matches(&result.Facts)
		return result.Reason
	}
	q.Subject = policy.Subject{Named: "a stranger"}
	try(q)
	for subscriber := range s.Subscribers.All(0) {
		q.Subject, q.Action = policy.Subject{Named: "it", Subscriber: &subscriber}, ""
		if try(q) == scenarios.ReasonRule {
			continue
		}
		q.Subject.Standing = policy.HomeBased
		if !taken["reason:left-home"] {
			try(q)
		}
		q.Action = "BUY"
		if !taken["reason:unsupported-action"] {
			try(q)
		}
	}
}

func TestAgreesWithTryingEverything(t *testing.T) {
	t.Parallel()
	compareOnRules(t, 6)
	compareOnGrantsAndExceptions(t, 4)
}

// compareOnRules holds the search to tryEverything on so many scenarios, and counts their shadowed rules.
func compareOnRules(t *testing.T, seeds uint64) (shadowed int) {
	always := []client.PathID{"reason:malformed-request", "reason:missing-attribute", "reason:unknown-subscriber", "reason:login-ended"}
	for seed := range seeds {
		text := dice{rand.New(rand.NewPCG(seed, 0))}.scenario()
		scenario := load(t, text)
		taken := tryEverything(scenario, text)
		for _, path := range listAll(scenario) {
			if want := taken[path.ID] || slices.Contains(always, path.ID); path.Reachable != want || path.Undecided {
				t.Fatalf("seed %d: %s: reachable is %t, want %t (%s)\n%s\n%s", seed, path.ID, path.Reachable, want, path.Why, path.Request, text)
			}
			if strings.HasSuffix(path.Why, " ") || path.Reachable == (path.Why != "") {
				t.Fatalf("seed %d: %s: why is %q\n%s", seed, path.ID, path.Why, text)
			}
			if strings.HasPrefix(path.Why, "shadowed") {
				shadowed++
			}
		}
	}
	return shadowed
}

func compareOnGrantsAndExceptions(t *testing.T, seeds uint64) (decided, undecided int) {
	for seed := range seeds {
		text := dice{rand.New(rand.NewPCG(seed, 1))}.datedScenario()
		scenario := load(t, text)
		taken := tryEverything(scenario, text)
		// The first four reasons need no search, and an obligation is looked for only among the requests of other paths.
		for _, path := range listAll(scenario)[4:] {
			switch kind, _, _ := strings.Cut(string(path.ID), ":"); {
			case !slices.Contains([]string{OfReason, OfRule, OfFault}, kind+":"):
			case path.Undecided && strings.HasPrefix(path.Why, "no request was found"):
				undecided++
			case path.Undecided || path.Reachable != taken[path.ID] || strings.HasSuffix(path.Why, " "):
				t.Fatalf("seed %d: %s: reachable is %t (%s)\n%s\n%s", seed, path.ID, path.Reachable, path.Why, path.Request, text)
			default:
				decided++
			}
		}
	}
	return decided, undecided
}
