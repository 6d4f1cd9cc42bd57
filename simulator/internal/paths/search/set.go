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

// intersect makes s the intersection of a and b, and returns it.
func (s Set) intersect(a, b Set) Set {
	for i := range s {
		s[i] = a[i] & b[i]
	}
	return s
}

// unite adds the other's members to s, and returns it.
func (s Set) unite(other Set) Set {
	for i := range s {
		s[i] |= other[i]
	}
	return s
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
