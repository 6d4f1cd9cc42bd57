package subscribers

import (
	"encoding/base64"
	"iter"
	"math"
	"net/netip"
	"sort"
	"sync"

	"github.com/google/btree"
)

// Directory is an immutable set of subscribers, made by a [Builder] and safe for concurrent use.
// The Subscribers that it returns share their slices and maps, which must not be changed.
//
// Each subscriber has a position in the order. The listed ones have negative positions, the generated
// ones count from 0, and those that [Directory.With] adds come after them.
type Directory struct {
	// records has every subscriber that is not purely generated, and keys finds their positions.
	records *btree.BTreeG[record]
	keys    *btree.BTreeG[key]
	// cloning guards the trees' Clone, which writes to the tree that it copies.
	cloning *sync.Mutex

	groups   []*generator
	prefixes map[string]*generator

	size int
	// These count the positions that are given out.
	listed, generated, added int
}

// record is a stored subscriber. At a generated position it replaces that member or, when nil, removes it.
type record struct {
	position   int
	subscriber *Subscriber
}

// Len returns the number of subscribers, generated ones included.
func (d *Directory) Len() int {
	return d.size
}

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
	d.keys.AscendGreaterOrEqual(key{kind, text, math.MinInt}, func(k key) bool {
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
	prefix, number, ok := splitGenerated(name)
	group := d.prefixes[prefix]
	if !ok || group == nil || number > group.count || d.records.Has(record{position: group.start + number - 1}) {
		return nobody
	}
	return group.start + number - 1
}

func (d *Directory) subscriberAt(position int) (Subscriber, bool) {
	if position == nobody {
		return Subscriber{}, false
	}
	if stored, ok := d.records.Get(record{position: position}); ok {
		return *stored.subscriber, true
	}
	return d.generatedAt(position), true
}

func (d *Directory) generatedAt(position int) Subscriber {
	group := d.groups[sort.Search(len(d.groups), func(i int) bool { return d.groups[i].start > position })-1]
	return group.member(position - group.start + 1)
}

// All yields the listed subscribers in order, then the generated ones, then those that [Directory.With]
// added. It leaves out the first offset of them, without computing them.
func (d *Directory) All(offset int) iter.Seq[Subscriber] {
	return func(yield func(Subscriber) bool) {
		skip, next := max(offset, 0), 0
		// yieldGenerated goes on from the position next, up to the next record.
		yieldGenerated := func(end int) bool {
			end = max(min(end, d.generated), next)
			skipped := min(skip, end-next)
			for skip, next = skip-skipped, next+skipped; next < end; next++ {
				if !yield(d.generatedAt(next)) {
					return false
				}
			}
			return true
		}
		for r := range d.records.Ascend {
			if !yieldGenerated(r.position) {
				return
			}
			next = max(next, r.position+1)
			switch {
			case r.subscriber == nil:
			case skip > 0:
				skip--
			case !yield(*r.subscriber):
				return
			}
		}
		yieldGenerated(d.generated)
	}
}

// Listed yields, in the order of [Directory.All], the subscribers that are not purely generated: those
// from [Builder.Add] and those from [Directory.With].
func (d *Directory) Listed() iter.Seq[Subscriber] {
	return func(yield func(Subscriber) bool) {
		d.records.Ascend(func(r record) bool { return r.subscriber == nil || yield(*r.subscriber) })
	}
}
