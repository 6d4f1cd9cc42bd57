package subscribers

import (
	"hash/maphash"
	"iter"
	"slices"
)

// index finds the places that may have a key. It keeps no keys, which the records already hold, so it
// takes a third of a map's memory and gives the garbage collector nothing to scan.
type index struct {
	seed  maphash.Seed
	slots []slot // open addressing; the length is a power of two
	used  int
}

type slot struct {
	hash  uint32 // 0 in a free slot
	place uint32
}

func (x *index) hash(key string) uint32 {
	return max(uint32(maphash.String(x.seed, key)), 1)
}

func (x *index) add(key string, place int) {
	if x.slots == nil {
		x.seed, x.slots = maphash.MakeSeed(), make([]slot, 16)
	}
	if x.used++; x.used > len(x.slots)/4*3 {
		old := x.slots
		x.slots = make([]slot, 2*len(old))
		for _, s := range old {
			if s.hash != 0 {
				x.put(s)
			}
		}
	}
	x.put(slot{x.hash(key), uint32(place)})
}

func (x *index) put(s slot) {
	mask := uint32(len(x.slots) - 1)
	i := s.hash & mask
	for x.slots[i].hash != 0 {
		i = (i + 1) & mask
	}
	x.slots[i] = s
}

// candidates yields every place that was added under key, and now and then another.
func (x *index) candidates(key string) iter.Seq[int] {
	return func(yield func(int) bool) {
		if x.used == 0 {
			return
		}
		hash, mask := x.hash(key), uint32(len(x.slots)-1)
		for i := hash & mask; x.slots[i].hash != 0; i = (i + 1) & mask {
			if x.slots[i].hash == hash && !yield(int(x.slots[i].place)) {
				return
			}
		}
	}
}

func (x *index) clone() index {
	return index{x.seed, slices.Clone(x.slots), x.used}
}
