package state

import (
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/journal"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/metrics"
)

// run is what all snapshots from one reset to the next share.
type run struct {
	*exchange.Host
	Broker  *broker.Broker
	Metrics *metrics.Metrics

	process       *Process
	brokerAccount *limits.Account
	journalWriter *journal.Writer
}

func (in *Instance) newRun() *run {
	p := in.process
	r := &run{Metrics: metrics.New(p.named), process: p, journalWriter: in.Journal.Writer()}
	r.Host = &exchange.Host{
		Site: in.Site, Clock: &clock.Clock{}, Keys: p.Keys, Limits: p.Limits, Running: in.Running,
		Observers: []exchange.Observer{r.journalWriter, r.Metrics, journal.Log{Logger: p.Logger, Sandbox: in.Site.Sandbox}},
	}
	r.brokerAccount = p.Limits.Stores.Account(r)
	r.Broker = broker.New(r.brokerAccount, p.Keys)
	return r
}

// Now reads the clock by which the run's stores expire.
func (r *run) Now() time.Time { return r.Clock.Now() }

// Evicted counts a live entry that a store had no room for, and warns of that at most once a minute.
func (r *run) Evicted(store limits.StoreName) {
	r.Metrics.Evicted(store)
	if r.process.evictionWarning.Due(time.Minute) {
		r.process.Logger.Warn("evicting live entries for want of room: reset more often, use fewer devices, or allow more memory",
			"store", store, "sandbox", r.Site.Sandbox)
	}
}
