package limits

import (
	"sync"
	"testing"
	"time"
)

func TestAFloodCostsOnlyTheFlooder(t *testing.T) {
	budget := NewBudget(1 << 20)
	quiet, loud := NewStore[int, bool](budget.Account(nil), "test", 100), NewStore[int, bool](budget.Account(nil), "test", 1<<20)
	for i := range 100 {
		quiet.Put(i, true, 1000, time.Time{})
	}
	for i := range 10_000 {
		loud.Put(i, true, 1000, time.Time{})
	}
	if used := budget.used.Load(); quiet.Len() != 100 || used > 1<<20 || used < 9<<20/10 {
		t.Errorf("the quiet map has %d of 100 entries, and %d bytes are in use", quiet.Len(), used)
	}
	if _, ok := loud.Get(9999); !ok {
		t.Error("the newest entry went")
	}
}

func TestClosingGivesAllMemoryBack(t *testing.T) {
	budget := NewBudget(1 << 16)
	var wg sync.WaitGroup
	for range 8 {
		account := budget.Account(nil)
		account.Retain()
		m := NewStore[int, bool](account, "test", 1000)
		wg.Go(func() {
			for i := range 2000 {
				m.Put(i%500, true, i%100, time.Time{})
			}
		})
		wg.Go(account.Release)
	}
	wg.Wait()
	if used := budget.used.Load(); used != 0 || len(budget.shares) != 0 {
		t.Errorf("%d bytes and %d shares remain", used, len(budget.shares))
	}
}
