package limits

import (
	"container/heap"
	"hash/maphash"
	"iter"
	"sync"
	"time"
)

// StoreName says what a store holds, such as "profiles", in the log and the metrics.
type StoreName string

// Store is a map of limited size that is safe for concurrent use. It keeps an expired entry for as long as
// there is room, so that its owner can tell "expired" from "unknown". Past its count or its share of the
// budget, expired entries go first. Only then is a live one evicted: the least recently used.
type Store[K comparable, V any] struct {
	name  StoreName
	limit int
	share *Share
	seed  maphash.Seed

	mu             sync.Mutex
	entries        map[K]*entry[K, V]
	oldest, newest *entry[K, V]
	byExpiry       expiryHeap[K, V]
	hasEvicted     bool
}

type entry[K comparable, V any] struct {
	key          K
	value        V
	size         int64
	expires      time.Time
	heapIndex    int
	older, newer *entry[K, V]
}

// entryOverhead covers an entry's place in the map and a value of a few fields.
const entryOverhead = 416

// NewStore returns an empty store for at most limit entries, and reserves no memory for them.
func NewStore[K comparable, V any](account *Account, name StoreName, limit int) *Store[K, V] {
	s := &Store[K, V]{name: name, limit: max(limit, 0), seed: maphash.MakeSeed()}
	s.share = account.Share(s.shed)
	s.share.dropExpired = s.dropExpired
	return s
}

// Get returns the value of key, expired or not, and counts as a use of it.
func (s *Store[K, V]) Get(key K) (value V, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e, ok := s.entries[key]
	if !ok {
		return value, false
	}
	s.unlink(e)
	s.link(e)
	return e.value, true
}

// Put sets the value of key, and counts as a use of it. expires is on the account's clock, or zero for never.
// size is the length of the text that key and value hold. A part of a longer string keeps all of it alive,
// so clone such parts first.
func (s *Store[K, V]) Put(key K, value V, size int, expires time.Time) {
	defer s.share.Settle()
	s.mu.Lock()
	defer s.mu.Unlock()
	if e, ok := s.entries[key]; ok {
		s.remove(e)
	}
	if s.hasEvicted {
		s.share.account.budget.evicted.remove(s.hash(key))
	}
	if s.entries == nil {
		s.entries = map[K]*entry[K, V]{}
	}
	e := &entry[K, V]{key: key, value: value, size: int64(size) + entryOverhead, expires: expires}
	s.entries[key] = e
	s.share.Add(e.size)
	s.link(e)
	if !expires.IsZero() {
		heap.Push(&s.byExpiry, e)
	}
	if len(s.entries) > s.limit {
		s.makeRoom()
	}
}

// Evicted reports whether key is missing because it was evicted while live. Only the latest evictions are known.
func (s *Store[K, V]) Evicted(key K) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.hasEvicted && s.share.account.budget.evicted.has(s.hash(key))
}

// Take removes key and returns its value. Of several callers at once, only one gets it.
func (s *Store[K, V]) Take(key K) (value V, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	e, ok := s.entries[key]
	if !ok {
		return value, false
	}
	s.remove(e)
	return e.value, true
}

// Delete removes key, if it is there.
func (s *Store[K, V]) Delete(key K) { s.Take(key) }

// DeleteFunc removes the entries for which match is true, and returns how many.
// The store is locked meanwhile, so match must not call it.
func (s *Store[K, V]) DeleteFunc(match func(K, V) bool) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := len(s.entries)
	for _, e := range s.entries {
		if match(e.key, e.value) {
			s.remove(e)
		}
	}
	return before - len(s.entries)
}

// All yields the entries as they stand when the loop starts, least recently used first.
// It counts as no use, and the loop's body may change the store.
func (s *Store[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		s.mu.Lock()
		all := make([]*entry[K, V], 0, len(s.entries))
		for e := s.oldest; e != nil; e = e.newer {
			all = append(all, e)
		}
		s.mu.Unlock()
		// Put replaces an entry and never edits it, so keys and values can be read without the lock.
		for _, e := range all {
			if !yield(e.key, e.value) {
				return
			}
		}
	}
}

// Len returns the number of entries.
func (s *Store[K, V]) Len() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.entries)
}

func (s *Store[K, V]) hash(key K) uint64 { return maphash.Comparable(s.seed, key) }

// firstExpired returns the entry that expired longest ago, or nil.
func (s *Store[K, V]) firstExpired() *entry[K, V] {
	if len(s.byExpiry) == 0 || s.share.account.owner.Now().Before(s.byExpiry[0].expires) {
		return nil
	}
	return s.byExpiry[0]
}

// makeRoom removes one entry.
func (s *Store[K, V]) makeRoom() {
	if expired := s.firstExpired(); expired != nil {
		s.remove(expired)
		return
	}
	if account := s.share.account; account.owner != nil && !account.closed.Load() {
		s.hasEvicted = true
		account.budget.evicted.add(s.hash(s.oldest.key))
		account.owner.Evicted(s.name)
	}
	s.remove(s.oldest)
}

func (s *Store[K, V]) dropExpired() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for e := s.firstExpired(); e != nil; e = s.firstExpired() {
		s.remove(e)
	}
}

func (s *Store[K, V]) shed(keep int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.share.Used() > keep {
		s.makeRoom()
	}
	if s.oldest == nil {
		s.entries, s.byExpiry = nil, nil
	}
}

func (s *Store[K, V]) remove(e *entry[K, V]) {
	s.unlink(e)
	if !e.expires.IsZero() {
		heap.Remove(&s.byExpiry, e.heapIndex)
	}
	delete(s.entries, e.key)
	s.share.Add(-e.size)
}

func (s *Store[K, V]) link(e *entry[K, V]) {
	e.older, e.newer = s.newest, nil
	if s.newest == nil {
		s.oldest = e
	} else {
		s.newest.newer = e
	}
	s.newest = e
}

func (s *Store[K, V]) unlink(e *entry[K, V]) {
	if e.older == nil {
		s.oldest = e.newer
	} else {
		e.older.newer = e.newer
	}
	if e.newer == nil {
		s.newest = e.older
	} else {
		e.newer.older = e.older
	}
}
