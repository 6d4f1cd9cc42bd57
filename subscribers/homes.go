package subscribers

import (
	"maps"
	"net/netip"
	"slices"
)

// homes finds the listed subscribers whose networks hold an address, with one lookup for each prefix
// length in use. Those who share a network are chained in order.
type homes struct {
	lengths []int
	chains  map[homeKey]chain
	links   []link
}

// homeKey is a netip.Prefix in half the space, and without its pointer.
type homeKey struct {
	addr [16]byte
	bits uint8
	is4  bool
}

type chain struct{ first, last uint32 }

// link is one holder of a network. No link leads to the very first, so a next of 0 ends the chain.
type link struct{ place, next uint32 }

func homeKeyOf(prefix netip.Prefix) homeKey {
	return homeKey{prefix.Masked().Addr().As16(), uint8(prefix.Bits()), prefix.Addr().Is4()}
}

func (h *homes) add(network Network, place int) {
	if !network.IsValid() {
		return
	}
	if h.chains == nil {
		h.chains = map[homeKey]chain{}
	}
	if !slices.Contains(h.lengths, network.Bits()) {
		h.lengths = append(h.lengths, network.Bits())
	}
	key, added := homeKeyOf(network.Prefix), uint32(len(h.links))
	h.links = append(h.links, link{place: uint32(place)})
	first := added
	if c, found := h.chains[key]; found {
		first, h.links[c.last].next = c.first, added
	}
	h.chains[key] = chain{first, added}
}

// first returns the lowest place that holds addr and is not skipped, or nowhere.
func (h *homes) first(addr netip.Addr, skip func(place int) bool) int {
	addr = addr.Unmap()
	best := nowhere
	for _, bits := range h.lengths {
		prefix := netip.PrefixFrom(addr, bits)
		if !prefix.IsValid() {
			continue
		}
		c, more := h.chains[homeKeyOf(prefix)]
		for i := c.first; more; i, more = h.links[i].next, h.links[i].next != 0 {
			if place := int(h.links[i].place); !skip(place) {
				if best == nowhere || place < best {
					best = place
				}
				break
			}
		}
	}
	return best
}

func (h *homes) clone() homes {
	return homes{slices.Clone(h.lengths), maps.Clone(h.chains), slices.Clone(h.links)}
}
