package limits

import "sync"

// evictedKeys remembers the hashes of the latest evicted keys: at least evictionsKnown, and at most twice as many.
type evictedKeys struct {
	mu             sync.Mutex
	latest, before map[uint64]bool
}

const evictionsKnown = 100_000

func (k *evictedKeys) add(hash uint64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.latest == nil || len(k.latest) >= evictionsKnown {
		k.latest, k.before = map[uint64]bool{}, k.latest
	}
	k.latest[hash] = true
}

func (k *evictedKeys) remove(hash uint64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	delete(k.latest, hash)
	delete(k.before, hash)
}

func (k *evictedKeys) has(hash uint64) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.latest[hash] || k.before[hash]
}

// expiryHeap is a [container/heap.Interface] with the entry that expires first on top.
type expiryHeap[K comparable, V any] []*entry[K, V]

func (h expiryHeap[K, V]) Len() int { return len(h) }

func (h expiryHeap[K, V]) Less(i, j int) bool { return h[i].expires.Before(h[j].expires) }

func (h expiryHeap[K, V]) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].heapIndex, h[j].heapIndex = i, j
}

func (h *expiryHeap[K, V]) Push(pushed any) {
	e, _ := pushed.(*entry[K, V])
	e.heapIndex = len(*h)
	*h = append(*h, e)
}

func (h *expiryHeap[K, V]) Pop() any {
	last := len(*h) - 1
	e := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return e
}
