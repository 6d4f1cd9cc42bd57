package broker

import (
	"net/netip"
	"time"
)

// burst is how many calls beyond one a second an address may ever make.
const burst = 10

type allowance struct {
	// second is when the latest call came that cost nothing.
	second time.Time
	spent  int
}

// Allow counts a call from a viewer's address, and reports whether the throttle lets it pass.
func (b *Broker) Allow(viewer netip.Addr, now time.Time) bool {
	address := viewer.String()
	b.mu.Lock()
	defer b.mu.Unlock()
	a, _ := b.allowances.Get(address)
	switch {
	case now.Sub(a.second).Abs() >= time.Second:
		a.second = now
	case a.spent < burst:
		a.spent++
	default:
		return false
	}
	b.allowances.Put(address, a, len(address), time.Time{})
	return true
}
