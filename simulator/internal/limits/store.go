package limits

import (
	"iter"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// StoreName says what a store holds, such as "profiles", in the log and the metrics.
type StoreName string

// Owner is the simulator or sandbox that a store belongs to.
type Owner interface {
	// Now reads the clock by which entries expire.
	Now() time.Time
	// Evicted is told of each live entry that a store drops. It must not call the store.
	Evicted(StoreName)
}

// Store is a map with a limit on its entries, and is safe for concurrent use. When it is full, the least recently used
// entry goes. Until then an expired entry stays, so that its owner can tell "expired" from "unknown".
type Store[K comparable, V any] struct {
	owner Owner
	name  StoreName
	limit int

	mu      sync.Mutex
	entries *simplelru.LRU[K, entry[V]]
	// evicted has keys of any type, so that the binary holds its code once and not for each kind of store.
	evicted *simplelru.LRU[any, struct{}]
}

type entry[V any] struct {
	value   V
	expires time.Time
}

// NewStore returns an empty store, whose limit must be positive. The owner is nil for a cache, whose entries nobody misses.
func NewStore[K comparable, V any](owner Owner, name StoreName, limit int) *Store[K, V] {
	entries, _ := simplelru.NewLRU[K, entry[V]](limit, nil)
	evicted, _ := simplelru.NewLRU[any, struct{}](limit, nil)
	return &Store[K, V]{owner: owner, name: name, limit: limit, entries: entries, evicted: evicted}
}

// Get returns the value of key, expired or not, and counts as a use of it.
func (s *Store[K, V]) Get(key K) (value V, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e, ok := s.entries.Get(key)
	return e.value, ok
}

// Put sets the value of key, and counts as a use of it. expires is on the owner's clock, or zero for never.
// A part of a longer string keeps all of it alive, so clone such parts first.
func (s *Store[K, V]) Put(key K, value V, expires time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.entries.Len() >= s.limit && !s.entries.Contains(key) {
		oldest, e, _ := s.entries.RemoveOldest()
		if s.owner != nil && (e.expires.IsZero() || s.owner.Now().Before(e.expires)) {
			s.evicted.Add(oldest, struct{}{})
			s.owner.Evicted(s.name)
		}
	}
	s.evicted.Remove(key)
	s.entries.Add(key, entry[V]{value, expires})
}

// Evicted reports whether key is missing because it was evicted while live. Only the latest evictions are known.
func (s *Store[K, V]) Evicted(key K) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.evicted.Contains(key)
}

// Take removes key and returns its value. Of several callers at once, only one gets it.
func (s *Store[K, V]) Take(key K) (value V, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e, ok := s.entries.Peek(key)
	s.entries.Remove(key)
	return e.value, ok
}

// Delete removes key, if it is there.
func (s *Store[K, V]) Delete(key K) { s.Take(key) }

// DeleteFunc removes the entries for which match is true, and returns how many.
// The store is locked meanwhile, so match must not call it.
func (s *Store[K, V]) DeleteFunc(match func(K, V) bool) (deleted int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, key := range s.entries.Keys() {
		if e, _ := s.entries.Peek(key); match(key, e.value) {
			s.entries.Remove(key)
			deleted++
		}
	}
	return deleted
}

// All yields the entries as they stand when the loop starts, least recently used first.
// It counts as no use, and the loop's body may change the store.
func (s *Store[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		s.mu.Lock()
		keys, entries := s.entries.Keys(), s.entries.Values()
		s.mu.Unlock()
		for i, key := range keys {
			if !yield(key, entries[i].value) {
				return
			}
		}
	}
}

// Len returns the number of entries.
func (s *Store[K, V]) Len() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.entries.Len()
}
