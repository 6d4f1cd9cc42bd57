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

// Throttle counts a call from a viewer's address. It says why the call may not pass, or nothing.
func (b *Broker) Throttle(viewer netip.Addr, now time.Time) (cause string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	a, known := b.allowances[viewer]
	if !known && len(b.allowances) >= maxStored {
		return full("viewers' addresses").Cause
	}
	// Overlapping calls may come here out of order, but only a clock that was set back goes a whole second back.
	switch since := now.Sub(a.first); {
	case !known || since <= a.second-time.Second || since > century:
		a.first, a.second = now, 0
	case since >= a.second+time.Second:
		a.second = since.Truncate(time.Second)
	case a.spent < burst:
		a.spent++
	default:
		return "This address has one call a second, and has spent its 10 further calls."
	}
	b.allowances[viewer] = a
	return ""
}
