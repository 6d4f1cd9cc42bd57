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
	for _, limit := range []int{0, 1, 2, 7} {
		random := rand.New(rand.NewPCG(1, uint64(limit)))
		m := limits.NewStore[int, int](limits.NewBudget(1<<30).Account(nil), "test", limit)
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
				m.Put(key, step, 0, time.Time{})
				drop()
				model = append(model, item{key, step})
				model = model[max(0, len(model)-limit):]
			case op < 80:
				value, ok := m.Get(key)
				check(value, ok)
				if drop(); ok {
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

func TestAllIsASnapshot(t *testing.T) {
	m := limits.NewStore[int, int](limits.NewBudget(1<<30).Account(nil), "test", 3)
	m.Put(1, 10, 0, time.Time{})
	m.Put(2, 20, 0, time.Time{})
	var seen []item
	for k, v := range m.All() {
		m.Put(2, 99, 0, time.Time{})
		m.DeleteFunc(func(int, int) bool { return true })
		seen = append(seen, item{k, v})
	}
	if want := []item{{1, 10}, {2, 20}}; !slices.Equal(seen, want) {
		t.Errorf("got %v, want %v", seen, want)
	}
}

func TestOnlyOneCallerTakesAnEntry(t *testing.T) {
	const count = 500
	m := limits.NewStore[int, int](limits.NewBudget(1<<30).Account(nil), "test", count)
	for key := range count {
		m.Put(key, key, 0, time.Time{})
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
