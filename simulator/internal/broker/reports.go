package broker

import (
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// report fulfils a log obligation.
func (c *Call) report(it *item) {
	report := client.Report{
		Time: it.lifetime.start.UTC(), MVPD: c.provider.ID, ServiceProvider: c.serviceProvider, Subscriber: c.Entry.Subscriber,
		Device: c.device.id, Resource: strings.Clone(it.sent), TTLSeconds: it.verdict.TTLSeconds, Trace: c.Entry.Trace,
	}
	b := c.broker
	b.mu.Lock()
	defer b.mu.Unlock()
	b.reported++
	b.reports.Put(b.reported, report, len(report.ServiceProvider)+len(report.Subscriber)+len(report.Device)+len(report.Resource)+len(report.Trace), time.Time{})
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
