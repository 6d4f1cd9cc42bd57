package policy

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// An explanation is repeated for each of up to 1,000 resources, so what it cites is cut short.
const (
	longestQuote = 120
	longestList  = 12
)

func quote(s string) string { return strconv.Quote(text.Clip(s, longestQuote)) }

func list[T ~string](values []T) string {
	return listOf(values, func(value T) string { return string(value) })
}

func listOf[T any](values []T, word func(T) string) string {
	var parts []string
	for _, value := range values[:min(len(values), longestList)] {
		parts = append(parts, word(value))
	}
	if more := len(values) - len(parts); more > 0 {
		parts = append(parts, "and "+strconv.Itoa(more)+" more")
	}
	return cmp.Or(strings.Join(parts, ", "), "none")
}

func whereabouts(subscriber *subscribers.Subscriber, ip netip.Addr) string {
	switch {
	case !ip.IsValid():
		return "the request gives no address"
	case subscriber.AtHome(ip):
		return ip.String() + " is in the home networks"
	}
	return ip.String() + " is outside the home networks (" + listOf(subscriber.HomeNetworks, subscribers.Network.String) + ")"
}

// matched gives the values that a rule's condition held for.
func matched(when *scenarios.When, facts *match.Facts) string {
	var parts []string
	cite := func(used bool, key, value string) {
		if used {
			parts = append(parts, key+" "+value)
		}
	}
	cite(when.Subscriber != nil, "subscriber", string(facts.Subscriber.ID))
	cite(when.Package != nil, "packages", list(facts.Subscriber.Packages))
	cite(when.Resource != nil, "resource", quote(facts.Requested))
	cite(when.Rating != nil, "rating", list(facts.Ratings))
	cite(when.Zip != nil, "zip", facts.Subscriber.Zip)
	cite(when.Status != nil, "status", string(facts.Subscriber.Status))
	cite(when.Attributes != nil, "attributes", list(slices.Sorted(maps.Keys(when.Attributes))))
	cite(when.IP != nil, "ip", facts.IP.String())
	cite(when.Requestor != nil, "requestor", quote(facts.Requestor))
	cite(when.Device != nil, "device", quote(facts.Device))
	cite(!when.From.IsZero() || !when.Until.IsZero(), "time", facts.Now.UTC().Format(time.RFC3339))
	cite(when.Not != nil, "nothing", "under not")
	return cmp.Or(strings.Join(parts, ", "), "every request")
}

func purchased(p subscribers.Purchase) string {
	return quote(p.Resource) + bound(" from ", p.From) + bound(" until ", p.Until)
}

func purchases(all []subscribers.Purchase) string {
	if len(all) == 0 {
		return ""
	}
	return "; purchases: " + listOf(all, purchased)
}

// bound words one end of a period, unless it is open.
func bound(word string, t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return word + t.UTC().Format(time.RFC3339)
}
