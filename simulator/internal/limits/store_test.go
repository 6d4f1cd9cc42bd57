package limits_test

import (
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

type item struct{ key, value int }

func items(m *limits.Store[int, int]) (all []item) {
	for k, v := range m.All() {
		all = append(all, item{k, v})
	}
	return all
}

func TestStoreBehavesLikeAListInOrderOfUse(t *testing.T) {
	for _, limit := range []int{1, 2, 7} {
		random := rand.New(rand.NewPCG(1, uint64(limit)))
		m := limits.NewStore[int, int](nil, "test", limit)
		var model []item
		for step := range 5000 {
			key := random.IntN(12)
			at := slices.IndexFunc(model, func(i item) bool { return i.key == key })
			check := func(value int, ok bool) {
				if ok != (at >= 0) || ok && value != model[at].value {
					t.Fatalf("limit %d, step %d: key %d gave %d, %t from %v", limit, step, key, value, ok, model)
				}
			}
			drop := func() { model = slices.DeleteFunc(model, func(i item) bool { return i.key == key }) }
			switch op := random.IntN(100); {
			case op < 50:
				m.Put(key, step, time.Time{})
				drop()
				model = append(model, item{key, step})
				model = model[max(0, len(model)-limit):]
			case op < 80:
				value, ok := m.Get(key)
				check(value, ok)
				drop()
				if ok {
					model = append(model, item{key, value})
				}
			case op < 88:
				check(m.Take(key))
				drop()
			case op < 96:
				m.Delete(key)
				drop()
			case op < 99:
				before := len(model)
				model = slices.DeleteFunc(model, func(i item) bool { return i.value%2 == 0 })
				if n := m.DeleteFunc(func(_, v int) bool { return v%2 == 0 }); n != before-len(model) {
					t.Fatalf("DeleteFunc counted %d, want %d", n, before-len(model))
				}
			default:
				m.DeleteFunc(func(int, int) bool { return true })
				model = nil
			}
			if got := items(m); !slices.Equal(got, model) || m.Len() != len(model) {
				t.Fatalf("limit %d, step %d: got %v (Len %d), want %v", limit, step, got, m.Len(), model)
			}
		}
	}
}

// owner has a clock that stands still, and counts evictions.
type owner struct {
	now     time.Time
	evicted []limits.StoreName
}

func (o *owner) Now() time.Time                 { return o.now }
func (o *owner) Evicted(store limits.StoreName) { o.evicted = append(o.evicted, store) }

func TestOnlyALiveEntryCountsAsEvicted(t *testing.T) {
	o := &owner{now: time.Unix(1000, 0)}
	s := limits.NewStore[int, int](o, "profiles", 2)
	s.Put(1, 0, o.now)
	s.Put(2, 0, o.now.Add(time.Hour))
	s.Put(3, 0, time.Time{})
	if o.evicted != nil || s.Evicted(1) {
		t.Errorf("an expired entry gave the evictions %v", o.evicted)
	}
	s.Put(4, 0, time.Time{})
	if !slices.Equal(o.evicted, []limits.StoreName{"profiles"}) || !s.Evicted(2) || s.Evicted(9) {
		t.Errorf("the evictions are %v, and of the oldest %t", o.evicted, s.Evicted(2))
	}
	s.Put(2, 0, time.Time{})
	s.Delete(2)
	if s.Evicted(2) {
		t.Error("an entry that came back and was deleted counts as evicted")
	}
}

func TestAllIsASnapshot(t *testing.T) {
	m := limits.NewStore[int, int](nil, "test", 3)
	m.Put(1, 10, time.Time{})
	m.Put(2, 20, time.Time{})
	var seen []item
	for k, v := range m.All() {
		m.Put(2, 99, time.Time{})
		m.DeleteFunc(func(int, int) bool { return true })
		seen = append(seen, item{k, v})
	}
	if want := []item{{1, 10}, {2, 20}}; !slices.Equal(seen, want) {
		t.Errorf("got %v, want %v", seen, want)
	}
}

func TestOnlyOneCallerTakesAnEntry(t *testing.T) {
	const count = 500
	m := limits.NewStore[int, int](nil, "test", count)
	for key := range count {
		m.Put(key, key, time.Time{})
	}
	var taken atomic.Int64
	var wg sync.WaitGroup
	for range 8 {
		wg.Go(func() {
			items(m)
			for key := range count {
				m.Get(count - key)
				if _, ok := m.Take(key); ok {
					taken.Add(1)
				}
			}
		})
	}
	wg.Wait()
	if taken.Load() != count {
		t.Errorf("%d entries were taken %d times", count, taken.Load())
	}
}
