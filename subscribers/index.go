package subscribers

import (
	"hash/maphash"
	"iter"
	"slices"
)

// index finds the places that may have a key. It keeps no keys, which the records already hold, so it
// takes a third of a map's memory and gives the garbage collector nothing to scan.
type index struct {
	seed maphash.Seed
	// The top of a hash picks the table. One for all would double by 64 MiB at once, near a container's limit.
	tables []table
}

const tableBits = 5

type table struct {
	slots []slot // open addressing; the length is a power of two
	used  int
}

type slot struct {
	hash  uint32 // 0 in a free slot
	place uint32
}

func (x *index) locate(key string) (t *table, hash uint32) {
	hash = max(uint32(maphash.String(x.seed, key)), 1)
	return &x.tables[hash>>(32-tableBits)], hash
}

func (x *index) add(key string, place int) {
	if x.tables == nil {
		x.seed, x.tables = maphash.MakeSeed(), make([]table, 1<<tableBits)
	}
	t, hash := x.locate(key)
	t.used++
	if t.used > len(t.slots)/4*3 {
		old := t.slots
		t.slots = make([]slot, max(4, 2*len(old)))
		for _, s := range old {
			if s.hash != 0 {
				t.put(s)
			}
		}
	}
	t.put(slot{hash, uint32(place)})
}

func (t *table) put(s slot) {
	mask := uint32(len(t.slots) - 1)
	i := s.hash & mask
	for t.slots[i].hash != 0 {
		i = (i + 1) & mask
	}
	t.slots[i] = s
}

// candidates yields every place that was added under key, and now and then another.
func (x *index) candidates(key string) iter.Seq[int] {
	return func(yield func(int) bool) {
		if x.tables == nil {
			return
		}
		t, hash := x.locate(key)
		mask := uint32(len(t.slots) - 1)
		for i := hash & mask; t.used > 0 && t.slots[i].hash != 0; i = (i + 1) & mask {
			if t.slots[i].hash == hash && !yield(int(t.slots[i].place)) {
				return
			}
		}
	}
}

func (x *index) clone() index {
	tables := slices.Clone(x.tables)
	for i := range tables {
		tables[i].slots = slices.Clone(tables[i].slots)
	}
	return index{x.seed, tables}
}
