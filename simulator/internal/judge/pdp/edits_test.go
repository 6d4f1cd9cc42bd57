//go:build ci

package pdp

import (
	"fmt"
	"iter"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const randomScenarios = 10

// editedKeys are the parts of a scenario that decide.
var editedKeys = []string{"channels", "packages", "subscribers", "permit", "rules"}

// idleKeys change no decision, or only name the account.
var idleKeys = []string{"id", "name", "username", "password", "household", "tokens", "message", "as_written", "assignments"}

// editor makes one edit at a time in a scenario's JSON tree, and takes it back after each yield.
type editor struct {
	// names has the values that a key of each kind can be changed to.
	names map[string][]string
	yield func(string) bool
}

// edits loses every key and list item in turn, changes every value to its neighbours, and adds one to every list of names.
func edits(original *scenarios.Scenario, document map[string]any) iter.Seq[string] {
	names := map[string][]string{"status": {"active", "suspended", "cancelled"}, "decision": {"Permit", "Deny"}, "packages": slices.Collect(original.Catalog.Packages())}
	for resource := range original.Catalog.Resources() {
		names["channels"] = append(names["channels"], resource.ID)
	}
	for account := range original.Subscribers.Listed() {
		names["subscriber"] = append(names["subscriber"], string(account.ID))
	}
	for _, rating := range subscribers.Ratings() {
		names["rating"] = append(names["rating"], string(rating))
	}
	names["resource"], names["package"], names["includes"] = names["channels"], names["packages"], names["packages"]
	names["max_tv_rating"], names["max_movie_rating"] = names["rating"][:6], names["rating"][6:]
	return func(yield func(string) bool) {
		e := editor{names, yield}
		for _, key := range editedKeys {
			// Among many accounts a single one is asked less, and the edits of each would be too many to try.
			if key != "rules" && original.Subscribers.Len() > few {
				continue
			}
			e.edit(key, "", document[key], func(value any) { document[key] = value })
		}
	}
}

func (e editor) edit(path, key string, value any, set func(any)) {
	try := func(what string, changed any) {
		set(changed)
		e.yield(path + ": " + what)
		set(value)
	}
	switch node := value.(type) {
	case map[string]any:
		for _, name := range slices.Sorted(maps.Keys(node)) {
			if !slices.Contains(idleKeys, name) {
				rest := maps.Clone(node)
				delete(rest, name)
				try("without "+name, rest)
				e.edit(path+"."+name, name, node[name], func(value any) { node[name] = value })
			}
		}
	case []any:
		for i := range node {
			try(fmt.Sprint("without item ", i), slices.Concat(node[:i], node[i+1:]))
			e.edit(fmt.Sprint(path, ".", i), key, node[i], func(value any) { node[i] = value })
		}
		if len(node) > 0 && (key == "packages" || key == "channels") {
			for _, name := range e.neighbours(key, fmt.Sprint(node[len(node)-1])) {
				try("with "+name, append(slices.Clip(node), name))
			}
		}
	case string:
		for _, other := range e.neighbours(key, node) {
			try(other+" for "+node, other)
		}
	}
}

func (e editor) neighbours(key, value string) []string {
	names := e.names[key]
	if i := slices.Index(names, value); i >= 0 {
		return slices.Compact([]string{names[(i+1)%len(names)], names[(i+len(names)-1)%len(names)]})
	}
	switch key {
	case "ttl":
		return []string{"100d", "1s"}
	case "from", "until":
		return []string{"2001-01-01T00:00:00Z", "2998-01-01T00:00:00Z"}
	case "ip", "home_networks":
		network := netip.MustParsePrefix(value)
		return []string{fmt.Sprint(network.Addr(), "/", network.Bits()+1), fmt.Sprint(network.Addr(), "/", network.Bits()-1)}
	case "zip":
		if low, high, isRange := strings.Cut(value, "-"); isRange {
			return []string{shift(low, 1) + "-" + high, shift(low, -1) + "-" + high, low + "-" + shift(high, 1), low + "-" + shift(high, -1)}
		}
		return []string{shift(value, 1)}
	}
	return []string{value + "z"}
}

func shift(zip string, by int) string {
	digits := strings.TrimSuffix(zip, "*")
	number, _ := strconv.Atoi(digits)
	return fmt.Sprintf("%0*d%s", len(digits), number+by, zip[len(digits):])
}

// randomScenario draws from few enough values that its facts often overlap.
func randomScenario(dice *rand.Rand) string {
	pick := func(values ...string) string { return values[dice.IntN(len(values))] }
	maybe := func(odds int, key string, values ...string) string {
		if dice.IntN(odds) > 0 {
			return ""
		}
		return key + ": " + pick(values...) + ", "
	}
	traits := func() string { return maybe(2, "rating", "TV-G", "TV-14", "R") + maybe(5, "in_home_only", "true") }
	networks := []string{"192.0.2.0/25", `[192.0.2.128/26, "2001:db8::/48"]`}
	keys := func(odds int) string {
		return maybe(2*odds, "subscriber", "s0", "[s1, s2]") + maybe(2*odds, "package", "p", "[q, r]") + maybe(odds, "zip", "10001-10003", `["10000", "10004"]`, `"1000*"`) +
			maybe(odds, "resource", "A", "N", "e", "[B, D]") + maybe(3*odds, "rating", "R", "[NR, TV-14]") + maybe(2*odds, "ip", networks...) + maybe(4*odds, "attributes", "{k: v}")
	}
	var b strings.Builder
	fmt.Fprintf(&b, "version: 1\nmvpd: {id: M}\ndialect: {%s}\npermit: {%s}\n", maybe(5, "channel_only", "true"), maybe(2, "ttl", "1h"))
	fmt.Fprintf(&b, "channels: {A: {%snetwork: N, aliases: [a1]}, B: {%scontent: {e: {%s}}}, C: {%snetwork: N}, D: {%s}}\n", traits(), traits(), traits(), traits(), traits())
	fmt.Fprintf(&b, "packages: {p: {channels: %s}, q: {includes: p, channels: %s}, r: {%schannels: %s}}\nsubscribers:\n",
		pick("A", "N", "[A, e]"), pick("B", "[C, D]"), maybe(2, "includes", "p"), pick("D", "[B, C]"))
	for i := range 5 {
		fmt.Fprintf(&b, "- {%sid: s%d, zip: \"1000%d\"}\n", maybe(8, "status", "suspended")+maybe(1, "packages", "p", "q", "r", "[q, r]", "[p, r]")+maybe(5, "channels", "D", "e")+
			maybe(3, "max_tv_rating", "TV-PG", "TV-14")+maybe(5, "max_movie_rating", "PG", "R")+maybe(6, "block_unrated", "true")+maybe(3, "home_networks", networks...)+
			maybe(4, "attributes", "{k: v}")+maybe(6, "purchases", "{resource: B, until: 2999-01-01T00:00:00Z}", "{resource: D, until: 2002-01-01T00:00:00Z}"), i, i)
	}
	b.WriteString("rules:\n")
	for range 3 {
		fmt.Fprintf(&b, "- {as_written: true, when: {%s%s%s}, then: %s}\n", keys(2), maybe(3, "not", "{zip: 10002-10004}", "{ip: 192.0.2.0/26}", "{resource: C, package: p}"),
			maybe(5, "from", "2002-01-01T00:00:00Z", "2990-01-01T00:00:00Z"), pick("{decision: Deny}", "{decision: Deny}", "{decision: Permit}", "{grant: true}", "{ttl: 5m}"))
	}
	return b.String()
}

// crowdedScenario has too many accounts and channels for each to be tried on each condition, so that only their edges are.
func crowdedScenario() string {
	var b strings.Builder
	b.WriteString("version: 1\nmvpd: {id: M}\nchannels:\n")
	for i := range few + 5 {
		fmt.Fprintf(&b, "  c%d: {network: n%d}\n", i, i%3)
	}
	b.WriteString("packages: {p: {channels: [n0]}, q: {channels: [n0, n1]}, r: {channels: [n2]}}\nsubscribers:\n")
	for i := range 3 * few {
		fmt.Fprintf(&b, "- {id: s%d, zip: \"%d\", packages: %s}\n", i, 10000+i*7%60, [...]string{"p", "q", "[q, r]"}[i/4%3])
	}
	return b.String() + `rules:
- {when: {resource: [c1, c22], zip: [10010-10019, 10020-10024, "10030", "10031", "1005*"], not: {subscriber: [s2, s45]}}, then: {decision: Deny}}
- {when: {resource: n2, package: [p, q], zip: 10005-10040, not: {zip: 10020-10022}}, then: {grant: true}}
- {when: {subscriber: [s1, s11, s110], resource: "c4*"}, then: {decision: Permit}}
`
}
