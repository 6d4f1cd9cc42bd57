package paths

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// addresses cuts the address space into stretches, within each of which no condition changes.
type addresses struct {
	*meter
	starts []netip.Addr
	allows []set
	// samples has an address of every stretch, the presentable ones first.
	samples []netip.Addr
	nowhere place
}

// place is where a request comes from.
type place struct {
	ip     netip.Addr
	atHome bool
	allows set
}

func newAddresses(c *conditions, m *meter) *addresses {
	a := &addresses{meter: m, starts: []netip.Addr{netip.IPv4Unspecified(), netip.IPv6Unspecified()}}
	a.nowhere.allows = c.ip.free
	a.samples = []netip.Addr{netip.MustParseAddr("203.0.113.7"), netip.MustParseAddr("198.51.100.7")}
	for _, clause := range c.ip.clauses {
		for _, network := range clause.IP {
			a.starts, a.samples = append(a.starts, network.Addr(), beyond(network)), append(a.samples, within(network))
		}
	}
	slices.SortFunc(a.starts, netip.Addr.Compare)
	a.starts = slices.DeleteFunc(slices.Compact(a.starts), func(ip netip.Addr) bool { return !ip.IsValid() })
	a.samples = append(a.samples, a.starts...)
	for _, start := range a.starts {
		if a.spent() {
			break
		}
		a.allows = append(a.allows, c.ip.allows(match.Facts{IP: start}))
		a.keep(8 * len(c.ip.free))
	}
	return a
}

// within prefers a host's address to the network's own.
func within(n subscribers.Network) netip.Addr {
	if next := n.Addr().Next(); n.Contains(next) {
		return next
	}
	return n.Addr()
}

// beyond returns the first address after a network. IPv6 follows IPv4, and nothing follows IPv6.
func beyond(n subscribers.Network) netip.Addr {
	bytes := n.Addr().AsSlice()
	for bit := n.Bits(); bit < 8*len(bytes); bit++ {
		bytes[bit/8] |= 0x80 >> (bit % 8)
	}
	last, _ := netip.AddrFromSlice(bytes)
	if last.Is4() && !last.Next().IsValid() {
		return netip.IPv6Unspecified()
	}
	return last.Next()
}

func (a *addresses) stretchOf(ip netip.Addr) int {
	i, starts := slices.BinarySearchFunc(a.starts, ip, netip.Addr.Compare)
	if starts {
		return i
	}
	return i - 1
}

// placesOf lists no address, and then one at home and one away in each stretch that has such.
func (a *addresses) placesOf(s *subscribers.Subscriber) []place {
	var inside, outside []netip.Addr
	for _, home := range s.HomeNetworks {
		inside, outside = append(inside, within(home), home.Addr()), append(outside, beyond(home))
	}
	places, seen := []place{a.nowhere}, make([]bool, 2*len(a.starts))
	for _, ip := range slices.Concat(inside, a.samples, outside) {
		if !ip.IsValid() || !a.spend(8+len(s.HomeNetworks)) {
			continue
		}
		stretch, atHome := a.stretchOf(ip), s.AtHome(ip)
		kind := 2 * stretch
		if atHome {
			kind++
		}
		if !seen[kind] {
			seen[kind], places = true, append(places, place{ip, atHome, a.allows[stretch]})
		}
	}
	return places
}

// appendKey adds what tells these home networks from others. While each is alone in a stretch, and leaves
// some of it over, only the stretches matter.
func (a *addresses) appendKey(key []byte, homes []subscribers.Network) []byte {
	start, previous := len(key), none
	key = append(key, '~')
	for _, home := range homes {
		stretch, end := a.stretchOf(home.Addr()), beyond(home)
		if stretch <= previous || !end.IsValid() || a.stretchOf(end) != stretch {
			return fmt.Append(append(key[:start], '='), homes)
		}
		key, previous = binary.AppendUvarint(key, uint64(stretch)), stretch
	}
	return key
}
