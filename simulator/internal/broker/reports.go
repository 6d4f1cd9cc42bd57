package broker

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// longestReported is how much of a resource a report keeps.
const longestReported = 4 << 10

// Report is a transaction that a log obligation made the broker record.
type Report struct {
	Span
	MVPD                             scenarios.MVPDID
	Subscriber                       subscribers.ID
	Device                           DeviceID
	ServiceProvider, Resource, Trace string
}

// report fulfils a log obligation.
func (b *Broker) report(c *Caller, d *Decision, l *login) {
	r := Report{
		Span: d.Lifetime, MVPD: c.MVPD.ID, Subscriber: l.Subscriber, Device: c.Device.ID,
		ServiceProvider: c.ServiceProvider, Resource: Clip(d.Resource.Sent, longestReported), Trace: c.Trace,
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.reported++
	b.reports.Put(b.reported, r, time.Time{})
}

// Reports returns what log obligations have recorded, oldest first, and how many the limit has pushed out.
func (b *Broker) Reports() (reports []Report, dropped int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, report := range b.reports.All() {
		reports = append(reports, report)
	}
	return reports, b.reported - int64(len(reports))
}
