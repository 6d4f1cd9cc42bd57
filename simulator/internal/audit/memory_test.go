package audit

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strconv"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

func newAudit(budget *limits.Budget) *Audit {
	return New(Config{Account: budget.Account(nil), Clock: &clock.Clock{}, Logger: slog.New(slog.DiscardHandler), All: NewCollection(budget.Account(nil))})
}

func record(entry client.Entry) *exchange.Record {
	now := time.Now()
	return &exchange.Record{
		Route: exchange.Route{Endpoint: entry.Endpoint}, Request: httptest.NewRequest(http.MethodPost, "/", nil),
		Arrived: now, Now: now, Entry: entry, Reply: &fault.Reply{},
	}
}

func query(subscriber string, status int) *exchange.Record {
	return record(client.Entry{Endpoint: scenarios.EndpointAuthz, Status: status, Resource: subscriber, IP: netip.MustParseAddr("192.0.2.4")})
}

func TestAnOrdinaryQueryAllocatesNothing(t *testing.T) {
	a, good := newAudit(limits.NewBudget(1<<20)), query("alice", 200)
	for _, when := range []string{"at first", "after another's failure"} {
		if allocations := testing.AllocsPerRun(100, func() { a.Finished(good) }); allocations > 0 {
			t.Errorf("%s: %v allocations", when, allocations)
		}
		a.Finished(query("bob", 503))
	}
}

func TestAFloodOfClientsStaysWithinTheBudget(t *testing.T) {
	t.Parallel()
	const budget, clients = 64 << 10, 2000
	a := newAudit(limits.NewBudget(budget))
	for i := range clients {
		name := strconv.Itoa(i)
		a.Finished(record(client.Entry{Endpoint: scenarios.EndpointProfiles, Status: 503, Client: client.AppClientID(name), Device: client.DeviceID(name)}))
	}
	found, breaches := a.Findings().Findings, map[client.AuditRuleID]int64{}
	for _, f := range found {
		breaches[f.Rule] += f.Count
	}
	if len(breaches) != 2 || breaches["device-id"] != clients || breaches["device-info"] != clients {
		t.Errorf("the breaches are %v", breaches)
	}
	if entries := a.memory.clients.Len() + a.memory.registrations.Len() + a.memory.failures.Len(); entries*longestClient+len(found)*findingBytes > budget {
		t.Errorf("%d entries and %d findings are kept", entries, len(found))
	}
}

func BenchmarkOrdinaryQuery(b *testing.B) {
	a, good := newAudit(limits.NewBudget(1<<20)), query("alice", 200)
	for b.Loop() {
		a.Finished(good)
	}
}
