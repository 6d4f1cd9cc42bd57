package limits

import (
	"sync/atomic"
	"time"
)

// Pace keeps something from happening too often. The zero value is ready, and safe for concurrent use.
type Pace struct{ last atomic.Pointer[time.Time] }

// Due reports true to the first caller, and from then on to one caller each interval.
func (p *Pace) Due(interval time.Duration) bool {
	last := p.last.Load()
	return (last == nil || time.Since(*last) >= interval) && p.last.CompareAndSwap(last, new(time.Now()))
}
