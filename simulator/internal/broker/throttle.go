package broker

import (
	"net/netip"
	"time"
)

// burst is how many calls beyond one a second an address may ever make.
const burst = 10

type allowance struct {
	// Seconds count from the first call. second is the latest one whose free call has been made.
	first  time.Time
	second time.Duration
	spent  int
}

// Allow counts a call from a viewer's address, and reports whether the throttle lets it pass.
func (b *Broker) Allow(viewer netip.Addr, now time.Time) bool {
	address := viewer.String()
	b.mu.Lock()
	defer b.mu.Unlock()
	a, known := b.allowances.Get(address)
	// Overlapping calls may come here out of order, but only a clock that was set back goes a whole second back.
	switch since := now.Sub(a.first); {
	case !known || since <= a.second-time.Second || since > century:
		a.first, a.second = now, 0
	case since >= a.second+time.Second:
		a.second = since.Truncate(time.Second)
	case a.spent < burst:
		a.spent++
	default:
		return false
	}
	b.allowances.Put(address, a, time.Time{})
	return true
}
