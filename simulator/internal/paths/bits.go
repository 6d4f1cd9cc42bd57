package paths

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"
)

// set holds small numbers: those of conditions, or of the catalog's names.
type set []uint64

const none = -1

func newSet(size int) set { return make(set, (size+63)/64) }

func (s set) add(i int) { s[i/64] |= 1 << (i % 64) }

// has is true of none, so that a goal without a condition is met by every option.
func (s set) has(i int) bool { return i == none || s[i/64]&(1<<(i%64)) != 0 }

func (s set) clone() set { return slices.Clone(s) }

// both makes s the intersection of a and b.
func (s set) both(a, b set) set {
	for i := range s {
		s[i] = a[i] & b[i]
	}
	return s
}

func (s set) unite(other set) set {
	for i := range s {
		s[i] |= other[i]
	}
	return s
}

func (s set) remove(other set) {
	for i := range s {
		s[i] &^= other[i]
	}
}

func (s set) drop(i int) { s[i/64] &^= 1 << (i % 64) }

func (s set) isEmpty() bool {
	return !slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

// shared yields, in order, the numbers that other has too.
func (s set) shared(other set) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range s {
			for word := s[i] & other[i]; word != 0; word &= word - 1 {
				if !yield(i*64 + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

func (s set) members() iter.Seq[int] { return s.shared(s) }

func (s set) appendKey(key []byte) []byte {
	for _, word := range s {
		key = binary.LittleEndian.AppendUint64(key, word)
	}
	return key
}
