package state

import (
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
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
	Audit   *audit.Audit

	process       *Process
	journalWriter *journal.Writer
}

func (in *Instance) newRun() *run {
	p := in.process
	r := &run{Metrics: metrics.New(p.named), process: p, journalWriter: in.Journal.Writer()}
	runClock := &clock.Clock{}
	r.Audit = in.findings.NewAudit(runClock)
	r.Host = &exchange.Host{
		Site: in.Site, Clock: runClock, Keys: p.Keys, Work: p.Work, Running: in.Running, Hanging: &p.hanging, NeedsCertificate: p.ClientCAs != nil,
		Observers: []exchange.Observer{r.journalWriter, r.Metrics, journal.Log{Logger: p.Logger, Sandbox: in.Site.Sandbox}, r.Audit},
	}
	r.Broker = broker.New(r, p.Keys)
	return r
}

// Now reads the clock by which the run's stores expire.
func (r *run) Now() time.Time { return r.Clock.Now() }

// VerifyToken checks a media token, counts a valid one as used, and tells the audit.
func (r *run) VerifyToken(token, resource string) (client.TokenCheck, error) {
	used, err := r.Broker.UseToken(token, resource, r.Now())
	check := DescribeToken(used)
	if err == nil {
		r.Audit.Verified(token, check)
	}
	return check, err
}

// DescribeToken gives the result of verifying a media token as the control API shows it.
func DescribeToken(t broker.TokenCheck) client.TokenCheck {
	return client.TokenCheck{
		Status: client.TokenStatus(t.Status), Reused: t.Reused, SessionGUID: t.SessionGUID, ServiceProvider: t.RequestorID, Resource: t.ResourceID,
		MVPD: scenarios.MVPDID(t.MVPD), ProxyMVPD: scenarios.MVPDID(t.ProxyMVPD), Issued: t.IssueTime, Expires: t.IssueTime.Add(t.TTL),
	}
}

// Evicted counts a live entry that a store had no room for, and warns of that at most once a minute for each store.
func (r *run) Evicted(store limits.StoreName) {
	r.Metrics.Evicted(store)
	if last, warned := r.process.evictionWarnings.Load(store); !warned || time.Since(last.(time.Time)) >= time.Minute {
		r.process.evictionWarnings.Store(store, time.Now())
		r.process.Logger.Warn("evicting live entries from a full store: reset more often, or use fewer devices", "store", store, "sandbox", r.Site.Sandbox)
	}
}
