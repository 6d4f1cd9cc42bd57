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
)

func newAudit() *Audit {
	return NewHistory(slog.New(slog.DiscardHandler)).NewAudit(&clock.Clock{})
}

func record(entry client.Entry) *exchange.Record {
	now := time.Now()
	return &exchange.Record{
		Route: exchange.Route{Endpoint: entry.Endpoint}, Request: httptest.NewRequest(http.MethodPost, "/", nil),
		Arrived: now, Now: now, Entry: &entry, Reply: &fault.Reply{},
	}
}

func query(subscriber string, status int) *exchange.Record {
	return record(client.Entry{Endpoint: scenarios.EndpointAuthz, Status: status, Resource: subscriber, IP: netip.MustParseAddr("192.0.2.4")})
}

func TestAnOrdinaryQueryAllocatesNothing(t *testing.T) {
	a, good := newAudit(), query("alice", 200)
	for _, when := range []string{"at first", "after another's failure"} {
		if allocations := testing.AllocsPerRun(100, func() { a.Finished(good) }); allocations > 0 {
			t.Errorf("%s: %v allocations", when, allocations)
		}
		a.Finished(query("bob", 503))
	}
}

func TestAFloodOfClientsStaysWithinTheBounds(t *testing.T) {
	t.Parallel()
	const clients = 10_500
	a := newAudit()
	for i := range clients {
		name := strconv.Itoa(i)
		a.Finished(record(client.Entry{Endpoint: scenarios.EndpointProfiles, Status: 503, Client: client.AppClientID(name), Device: client.DeviceID(name)}))
	}
	found, breaches := a.Findings().Findings, map[client.AuditRuleID]int64{}
	for _, f := range found {
		breaches[f.Rule] += f.Count
	}
	if breaches["bad-call"] != clients || breaches["device-id"] != clients || breaches["device-info"] != clients {
		t.Errorf("the breaches are %v", breaches)
	}
	if entries := a.history.tables.clients.Len(); entries >= clients || len(found) != len(breaches)*(mostClients+1) {
		t.Errorf("%d entries and %d findings are kept", entries, len(found))
	}
}

func TestEveryRuleHasABitOfItsOwn(t *testing.T) {
	t.Parallel()
	if only(len(rules)-1) == 0 {
		t.Error("there are more rules than a ruleSet has bits")
	}
}

func BenchmarkOrdinaryQuery(b *testing.B) {
	a, good := newAudit(), query("alice", 200)
	for b.Loop() {
		a.Finished(good)
	}
}
