// Package limits holds every bound on connections, memory and work.
package limits

import (
	"iter"
	"sync"
)

// Map is a map of limited size that is safe for concurrent use. Past its count or its share of
// the budget, the least recently used entry goes.
type Map[K comparable, V any] struct {
	mu             sync.Mutex
	limit          int
	share          *Share
	entries        map[K]*entry[K, V]
	oldest, newest *entry[K, V]
}

type entry[K comparable, V any] struct {
	key          K
	value        V
	size         int64
	older, newer *entry[K, V]
}

// NewMap returns an empty map for at most limit entries, and reserves no memory for them.
// With a limit below one it keeps nothing.
func NewMap[K comparable, V any](account *Account, limit int) *Map[K, V] {
	m := &Map[K, V]{limit: max(limit, 0)}
	m.share = account.Share(m.shed)
	return m
}

// entryOverhead covers an entry's place in the map and a value of a few fields.
const entryOverhead = 384

// Get returns the value of key, and counts as a use of it.
func (m *Map[K, V]) Get(key K) (value V, ok bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	e, ok := m.entries[key]
	if !ok {
		return value, false
	}
	m.unlink(e)
	m.link(e)
	return e.value, true
}

// Put sets the value of key, and counts as a use of it. size is the length of the text that key and
// value hold. A part of a longer string keeps all of it alive, so clone such parts first.
func (m *Map[K, V]) Put(key K, value V, size int) {
	defer m.share.Settle()
	m.mu.Lock()
	defer m.mu.Unlock()
	if e, ok := m.entries[key]; ok {
		m.remove(e)
	}
	if m.entries == nil {
		m.entries = map[K]*entry[K, V]{}
	}
	e := &entry[K, V]{key: key, value: value, size: int64(size) + entryOverhead}
	m.entries[key] = e
	m.share.Add(e.size)
	m.link(e)
	if len(m.entries) > m.limit {
		m.remove(m.oldest)
	}
}

// Take removes key and returns its value. Of several callers at once, only one gets it.
func (m *Map[K, V]) Take(key K) (value V, ok bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	e, ok := m.entries[key]
	if !ok {
		return value, false
	}
	m.remove(e)
	return e.value, true
}

// Delete removes key, if it is there.
func (m *Map[K, V]) Delete(key K) {
	m.Take(key)
}

// DeleteFunc removes the entries for which match is true, and returns how many.
// The map is locked meanwhile, so match must not call it.
func (m *Map[K, V]) DeleteFunc(match func(K, V) bool) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	before := len(m.entries)
	for _, e := range m.entries {
		if match(e.key, e.value) {
			m.remove(e)
		}
	}
	return before - len(m.entries)
}

// All yields the entries as they stand when the loop starts, least recently used first.
// It counts as no use, and the loop's body may change the map.
func (m *Map[K, V]) All() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		// Put replaces an entry and never edits it, so keys and values can be read without the lock.
		for _, e := range m.snapshot() {
			if !yield(e.key, e.value) {
				return
			}
		}
	}
}

// Len returns the number of entries.
func (m *Map[K, V]) Len() int {
	m.mu.Lock()
	defer m.mu.Unlock()
	return len(m.entries)
}

// Clear removes every entry and releases its memory.
func (m *Map[K, V]) Clear() { m.shed(0) }

func (m *Map[K, V]) shed(keep int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for m.share.Used() > keep {
		m.remove(m.oldest)
	}
	if m.oldest == nil {
		m.entries = nil
	}
}

func (m *Map[K, V]) snapshot() []*entry[K, V] {
	m.mu.Lock()
	defer m.mu.Unlock()
	all := make([]*entry[K, V], 0, len(m.entries))
	for e := m.oldest; e != nil; e = e.newer {
		all = append(all, e)
	}
	return all
}

func (m *Map[K, V]) remove(e *entry[K, V]) {
	m.unlink(e)
	delete(m.entries, e.key)
	m.share.Add(-e.size)
}

func (m *Map[K, V]) link(e *entry[K, V]) {
	e.older, e.newer = m.newest, nil
	if m.newest == nil {
		m.oldest = e
	} else {
		m.newest.newer = e
	}
	m.newest = e
}

func (m *Map[K, V]) unlink(e *entry[K, V]) {
	if e.older == nil {
		m.oldest = e.newer
	} else {
		e.older.newer = e.newer
	}
	if e.newer == nil {
		m.newest = e.older
	} else {
		e.newer.older = e.older
	}
}
