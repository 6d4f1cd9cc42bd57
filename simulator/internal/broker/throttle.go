package broker

import (
	"net/http"
	"time"
)

// burst is how many calls beyond one a second an address may ever make.
const burst = 10

type allowance struct {
	// second is when the latest call came that cost nothing.
	second time.Time
	spent  int
}

// throttle answers a call that is over its address's allowance.
func (c *Call) throttle() error {
	if c.MVPD == nil || !c.MVPD.Scenario.Broker.Throttle || c.allow() {
		return nil
	}
	c.Entry.Note = "Throttled: this address has one call a second, and has spent its 10 further calls."
	c.Header().Set("Retry-After", "1")
	c.page(http.StatusTooManyRequests, "429 Too Many Requests", c.Entry.Note)
	return errAnswered
}

func (c *Call) allow() bool {
	b, address := c.broker, c.Entry.IP.String()
	b.mu.Lock()
	defer b.mu.Unlock()

	now := c.Now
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
