package broker

import (
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// report fulfils a log obligation.
func (b *Broker) report(c *Caller, d *Decision, l *login) {
	r := client.Report{
		Time: d.Lifetime.Start.UTC(), MVPD: c.MVPD.ID, ServiceProvider: c.ServiceProvider, Subscriber: l.Subscriber,
		Device: string(c.Device.ID), Resource: strings.Clone(d.Resource.Sent), TTLSeconds: d.Verdict.TTLSeconds, Trace: c.Trace,
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.reported++
	b.reports.Put(b.reported, r, time.Time{})
}

// Reports returns what log obligations have recorded.
func (b *Broker) Reports() client.ReportList {
	b.mu.Lock()
	defer b.mu.Unlock()
	list := client.ReportList{Reports: []client.Report{}}
	for _, report := range b.reports.All() {
		list.Reports = append(list.Reports, report)
	}
	list.Dropped = b.reported - int64(len(list.Reports))
	return list
}
