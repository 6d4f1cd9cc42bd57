package subscribers

import (
	"encoding/base64"
	"iter"
	"math"
	"net/netip"
	"sync"

	"github.com/google/btree"
)

// Directory is an immutable set of subscribers, made by a [Builder] and safe for concurrent use.
// The Subscribers that it returns share their slices and maps, which must not be changed.
type Directory struct {
	// records has the subscribers in order, and keys finds the positions of those that are not generated.
	records *btree.BTreeG[record]
	keys    *btree.BTreeG[key]
	// cloning guards the trees' Clone, which writes to the tree that it copies.
	cloning *sync.Mutex
	// groups are by their folded prefixes.
	groups map[string]*generator
	// end is the first position that has not been given out.
	size, end int
}

// record fills the positions from start until end, with one stored subscriber or with members of a group.
type record struct {
	start, end int
	subscriber *Subscriber
	group      *generator
}

func (r record) at(position int) Subscriber {
	if r.group != nil {
		return r.group.member(position - r.group.start + 1)
	}
	return *r.subscriber
}

// Len returns the number of subscribers, generated ones included.
func (d *Directory) Len() int { return d.size }

// ByID finds a subscriber by its id, in any letter case.
func (d *Directory) ByID(id ID) (Subscriber, bool) {
	return d.subscriberAt(d.find(byID, fold(id)))
}

// ByUsername finds a subscriber by its login name, in any letter case.
func (d *Directory) ByUsername(name string) (Subscriber, bool) {
	return d.subscriberAt(d.find(byUsername, fold(name)))
}

// ByToken finds a subscriber by one of its listed tokens or else by its static token, the base64 of its
// id. Either may be wrapped over lines, unpadded or in the URL alphabet. A plain id is not a token.
func (d *Directory) ByToken(token string) (Subscriber, bool) {
	token = tokenKey(token)
	if position := d.find(byToken, token); position != nobody {
		return d.subscriberAt(position)
	}
	if id, err := base64.RawStdEncoding.DecodeString(token); err == nil {
		return d.ByID(ID(id))
	}
	return Subscriber{}, false
}

// ByAddress finds the first subscriber, in the order of [Directory.All], whose home networks hold addr.
func (d *Directory) ByAddress(addr netip.Addr) (Subscriber, bool) {
	addr, first := addr.Unmap(), nobody
	for bits := 0; addr.IsValid() && bits <= addr.BitLen(); bits++ {
		first = min(first, d.find(byNetwork, netip.PrefixFrom(addr, bits).Masked().String()))
	}
	return d.subscriberAt(first)
}

// nobody is the position of no subscriber, and is after every other.
const nobody = math.MaxInt

// find returns the first position that has a key.
func (d *Directory) find(kind keyKind, text string) int {
	position := nobody
	d.keys.AscendGreaterOrEqual(key{kind, text, 0}, func(k key) bool {
		if k.kind == kind && k.text == text {
			position = k.position
		}
		return false
	})
	if position == nobody && (kind == byID || kind == byUsername) {
		return d.findGenerated(text)
	}
	return position
}

func (d *Directory) findGenerated(name string) int {
	prefix, number := splitGenerated(name)
	if g := d.groups[prefix]; g != nil && number > 0 && number <= g.Count && d.recordAt(g.start+number-1).group == g {
		return g.start + number - 1
	}
	return nobody
}

// recordAt returns the zero record for a position that is empty.
func (d *Directory) recordAt(position int) (found record) {
	d.records.DescendLessOrEqual(record{start: position}, func(r record) bool {
		if position < r.end {
			found = r
		}
		return false
	})
	return found
}

func (d *Directory) subscriberAt(position int) (Subscriber, bool) {
	if position == nobody {
		return Subscriber{}, false
	}
	return d.recordAt(position).at(position), true
}

// All yields the subscribers in the order in which they were added. It leaves out the first offset of them,
// without computing them.
func (d *Directory) All(offset int) iter.Seq[Subscriber] {
	return func(yield func(Subscriber) bool) {
		skip := max(offset, 0)
		for r := range d.records.Ascend {
			skipped := min(skip, r.end-r.start)
			skip -= skipped
			for position := r.start + skipped; position < r.end; position++ {
				if !yield(r.at(position)) {
					return
				}
			}
		}
	}
}

// Listed yields, in order, the subscribers that are not purely generated.
func (d *Directory) Listed() iter.Seq[Subscriber] {
	return func(yield func(Subscriber) bool) {
		d.records.Ascend(func(r record) bool { return r.subscriber == nil || yield(*r.subscriber) })
	}
}

// Missing returns the ids of the members that one of the Directory's groups has lost: left out, removed or replaced.
func (d *Directory) Missing(group Group) (ids []ID) {
	g := d.groups[fold(group.prefix())]
	for position := g.start; position < g.start+g.Count; {
		r := d.recordAt(position)
		if r.group == nil {
			ids = append(ids, g.ID(position-g.start+1))
		}
		position = max(position+1, r.end)
	}
	return ids
}
