package limits

import (
	"sync"
	"sync/atomic"
	"time"
)

// Budget is memory that many holders share. Past it all expired entries go, and then the largest holder
// sheds its oldest, so that a flood in one sandbox costs the quiet ones nothing.
type Budget struct {
	limit   int64
	used    atomic.Int64
	evicted evictedKeys

	mu     sync.Mutex
	shares map[*Share]struct{}
}

// NewBudget returns a budget of so many bytes.
func NewBudget(bytes int64) *Budget {
	return &Budget{limit: bytes, shares: map[*Share]struct{}{}}
}

// Owner is the simulator or sandbox whose stores an account holds.
type Owner interface {
	// Now reads the clock by which entries expire.
	Now() time.Time
	// Evicted is told of each live entry that a store drops. It must not call the store.
	Evicted(StoreName)
}

// Account groups the holders that end together.
type Account struct {
	budget *Budget
	owner  Owner
	users  atomic.Int64
	closed atomic.Bool
	shares []*Share // guarded by budget.mu
}

// Account opens an account. The owner is nil for a journal or a cache, whose entries never expire and are not missed.
func (b *Budget) Account(owner Owner) *Account { return &Account{budget: b, owner: owner} }

// Retain adds a user of the account.
func (a *Account) Retain() { a.users.Add(1) }

// Release removes a user. After the last, the holders are emptied, and drop whatever they are given.
func (a *Account) Release() {
	if a.users.Add(-1) > 0 {
		return
	}
	a.closed.Store(true)
	a.budget.mu.Lock()
	defer a.budget.mu.Unlock()
	for _, share := range a.shares {
		share.shed(0)
		delete(a.budget.shares, share)
	}
	a.shares = nil
}

// Share is one holder's part of a budget.
type Share struct {
	account     *Account
	shed        func(keep int64)
	dropExpired func()
	used        atomic.Int64
	enrolled    atomic.Bool
}

// Share adds a holder. shed must drop the holder's oldest entries until it uses at most keep bytes.
func (a *Account) Share(shed func(keep int64)) *Share {
	return &Share{account: a, shed: shed, dropExpired: func() {}}
}

// Add records that the holder uses more, or less.
func (s *Share) Add(bytes int64) {
	s.used.Add(bytes)
	s.account.budget.used.Add(bytes)
}

// Used returns the bytes that the holder uses.
func (s *Share) Used() int64 { return s.used.Load() }

// Settle brings the budget back within its limit. Call it after growing, with no lock held that shed takes.
func (s *Share) Settle() {
	b := s.account.budget
	if s.enrolled.Load() && b.used.Load() <= b.limit && !s.account.closed.Load() {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if s.account.closed.Load() {
		s.shed(0)
		return
	}
	if !s.enrolled.Swap(true) {
		b.shares[s], s.account.shares = struct{}{}, append(s.account.shares, s)
	}
	if b.used.Load() > b.limit {
		for share := range b.shares {
			share.dropExpired()
		}
	}
	for b.used.Load() > b.limit {
		largest := s
		for share := range b.shares {
			if share.Used() > largest.Used() {
				largest = share
			}
		}
		if largest.Used() == 0 {
			return // the excess is that of a holder which is about to settle
		}
		// Shedding a batch spares most calls the search.
		const batch = 32
		largest.shed(largest.Used() - largest.Used()/batch - 1)
	}
}
