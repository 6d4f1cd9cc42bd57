package search

import (
	"iter"
	"math/bits"
	"slices"
)

// Set holds small numbers: the indexes of conditions, or of titles. Sets that are combined have the same size.
type Set []uint64

// NewSet returns a set of the members, with room for the numbers below size.
func NewSet(size int, members ...int) Set {
	s := make(Set, (size+63)/64)
	for _, i := range members {
		s.Add(i)
	}
	return s
}

// Add puts a number into the set.
func (s Set) Add(i int) { s[i/64] |= 1 << (i % 64) }

// Has reports whether the number is in the set.
func (s Set) Has(i int) bool { return s[i/64]&(1<<(i%64)) != 0 }

func (s Set) hasAll(numbers []int) bool {
	return !slices.ContainsFunc(numbers, func(i int) bool { return !s.Has(i) })
}

func (s Set) intersect(other Set) {
	for i := range s {
		s[i] &= other[i]
	}
}

// Unite adds the others' members to s, and returns it.
func (s Set) Unite(others ...Set) Set {
	for _, other := range others {
		for i := range s {
			s[i] |= other[i]
		}
	}
	return s
}

// Without returns a new set, of the members that none of the others has.
func (s Set) Without(others ...Set) Set {
	rest := slices.Clone(s)
	for _, other := range others {
		for i := range rest {
			rest[i] &^= other[i]
		}
	}
	return rest
}

// Len counts the members.
func (s Set) Len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// shared yields, in order, the members that the other has too.
func (s Set) shared(other Set) iter.Seq[int] {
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
