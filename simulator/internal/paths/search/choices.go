package search

import (
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/catalog"
	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// AnyProgrammer is the requestor wherever the scenario names none.
const AnyProgrammer = "ExampleNetwork"

// Title is what a request asks for.
type Title struct {
	// Name is an id or an alias, or a name that the catalog lacks.
	Name string
	// GUID, where it is set, is an item, asked for under the channel Name.
	GUID string
	// Resource is what the catalog makes of it, or nil.
	Resource *catalog.Resource
	// Index is the place of Name among the titles of [Search.All].
	Index  int
	allows Set
}

// Rating returns the title's own rating.
func (t *Title) Rating() subscribers.Rating {
	if t.Resource == nil {
		return subscribers.Unrated
	}
	return t.Resource.Rating
}

// AsItem returns content as an item under its channel, and any other title as it is.
func (t *Title) AsItem() *Title {
	item := *t
	for r := t.Resource; t.GUID == "" && r != nil && r.Kind == catalog.Content; r = r.Parent {
		item.Name, item.GUID = r.Parent.ID, t.Name
	}
	return &item
}

// Sender is the programmer for whom a broker asks and, at the simulator's own broker, the viewer's device.
type Sender struct{ Requestor, Device string }

// titles puts channels first, since they make the plainest requests, and what the catalog lacks last.
func (s *Search) titles() (titles []*Title) {
	var names []string
	for _, kind := range []catalog.Kind{catalog.Channel, catalog.Content, catalog.Network} {
		for resource := range s.scenario.Catalog.Resources() {
			if resource.Kind == kind {
				names = append(append(names, resource.ID), resource.Aliases...)
			}
		}
	}
	names = append(names, "NoSuchChannel", s.outsider("*"))
	for _, c := range s.resource.clauses {
		names = append(names, s.outsiders(c.Resource)...)
	}
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] {
			seen[name], titles = true, append(titles, s.Title(name, len(titles)))
		}
	}
	return titles
}

// Title makes a choice of a name. Whoever is granted the title at the index of [Search.All] is granted this one.
func (s *Search) Title(name string, index int) *Title {
	facts, _ := policy.Describe(s.scenario, name, "", nil) // only a rating can be wrong
	return &Title{Name: name, Resource: facts.Resource, Index: index, allows: s.allowed(s.resource, name, facts)}
}

// outsiders returns a name outside the catalog for each pattern that has one.
func (s *Search) outsiders(patterns []scenarios.Pattern) (names []string) {
	for _, pattern := range patterns {
		if !match.IsExact(pattern) || s.scenario.Catalog.Resource(string(pattern)) == nil {
			names = append(names, s.outsider(pattern))
		}
	}
	return names
}

func (s *Search) outsider(pattern scenarios.Pattern) string {
	for s.scenario.Catalog.Resource(s.Instance(pattern)) != nil {
		pattern = scenarios.Pattern(strings.Replace(string(pattern), "*", "**", 1))
	}
	return s.Instance(pattern)
}

// items makes up an item that a condition matches by its guid, under each of the titles that it does not match by name.
func (s *Search) items(condition int, titles []*Title) (items []*Title) {
	for _, guid := range s.outsiders(s.conditions[condition].Resource) {
		matched := s.allowed(s.resource, nil, match.Facts{Requested: guid})
		for _, t := range titles {
			if t.Resource != nil && !t.allows.Has(condition) && s.Spend(stepsPerByte*(64+8*len(matched))) {
				items = append(items, &Title{t.Name, guid, t.Resource, t.Index, slices.Clone(matched).Unite(t.allows)})
			}
		}
	}
	return items
}

// addresses has one in each stretch of the address space in which no condition changes, and at last none.
func (s *Search) addresses() []netip.Addr {
	all := []netip.Addr{netip.MustParseAddr("203.0.113.7"), netip.MustParseAddr("198.51.100.7")}
	for _, c := range s.ip.clauses {
		all = append(all, Edges(c.IP)...)
	}
	return append(all, netip.MustParseAddr("2001:db8::7"), netip.IPv4Unspecified(), netip.IPv6Unspecified(), netip.Addr{})
}

// Edges returns, for each network, a host's address, its first and last addresses, and the two just outside it.
func Edges(networks []subscribers.Network) (edges []netip.Addr) {
	for _, n := range networks {
		bytes := n.Addr().AsSlice()
		for bit := n.Bits(); bit < 8*len(bytes); bit++ {
			bytes[bit/8] |= 0x80 >> (bit % 8)
		}
		last, _ := netip.AddrFromSlice(bytes)
		if host := n.Addr().Next(); n.Contains(host) {
			edges = append(edges, host)
		}
		edges = append(edges, n.Addr(), last, last.Next(), n.Addr().Prev())
	}
	return slices.DeleteFunc(slices.Compact(edges), func(ip netip.Addr) bool { return !ip.IsValid() })
}

// senders starts with none. Only the broker names a device, and it always names a programmer too.
func (s *Search) senders() []Sender {
	all, programmers := []Sender{{}}, []string{AnyProgrammer}
	for _, c := range s.sender.clauses {
		for _, pattern := range c.Requestor {
			all, programmers = append(all, Sender{Requestor: s.Instance(pattern)}), append(programmers, s.Instance(pattern))
		}
	}
	if listed := s.scenario.Broker.ServiceProviders; len(listed) > 0 {
		programmers = listed
	}
	for _, c := range s.sender.clauses {
		for _, pattern := range c.Device {
			for i := 0; i < len(programmers) && s.Keep(64); i++ {
				all = append(all, Sender{programmers[i], s.Instance(pattern)})
			}
		}
	}
	return all
}

// AnyTime is the time of whatever does not depend on it, so that a scenario always gives the same requests.
func AnyTime() time.Time { return time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC) }

// times has the start of each period in which no condition changes, and a time before them all.
func (s *Search) times() (starts []time.Time) {
	for _, c := range s.period.clauses {
		starts = append(starts, settable(c.From, c.Until)...)
	}
	if len(starts) == 0 {
		return []time.Time{AnyTime()}
	}
	slices.SortFunc(starts, time.Time.Compare)
	before := slices.MaxFunc([]time.Time{time.Unix(0, 0).UTC(), starts[0].AddDate(0, 0, -1)}, time.Time.Compare)
	return slices.CompactFunc(slices.Insert(starts, 0, before), time.Time.Equal)
}

// purchaseEdges returns the times at which purchases begin and end, and a second before each.
func purchaseEdges(purchases []subscribers.Purchase) (edges []time.Time) {
	for _, p := range purchases {
		edges = append(edges, settable(p.From, p.From.Add(-time.Second), p.Until, p.Until.Add(-time.Second))...)
	}
	return edges
}

// settable returns, in UTC, those times that the simulator's clock can be set to.
func settable(times ...time.Time) (kept []time.Time) {
	for _, t := range times {
		if t.After(time.Unix(0, 0)) && t.UTC().Year() <= 9000 {
			kept = append(kept, t.UTC())
		}
	}
	return kept
}
