package metrics_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestMetricsCountExchanges(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{after: 1, first: 2, latency: 1ms, fail: http}, {after: 2, fail: reset}]")
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	testkit.Must(t, err)
	testkit.Ask(t, sandbox.URL(), "alice", "News")
	for range 3 {
		testkit.Ask(t, sim.URL, "bob", "News", "Cinema")
	}
	testkit.Call(t, "GET", sim.URL+"/metrics", "").Expect(t, 200,
		`mvpdsim_requests_total{endpoint="authz",mvpd="Tiny",status="2xx"} 1`,
		`mvpdsim_requests_total{endpoint="authz",mvpd="Tiny",status="5xx"} 1`,
		`mvpdsim_requests_total{endpoint="authz",mvpd="Tiny",status="none"} 1`,
		`mvpdsim_decisions_total{decision="Permit",mvpd="Tiny",reason="entitled"} 1`,
		`mvpdsim_decisions_total{decision="Deny",mvpd="Tiny",reason="not-subscribed"} 1`,
		`mvpdsim_faults_total{kind="latency",mvpd="Tiny"} 1`,
		`mvpdsim_faults_total{kind="reset",mvpd="Tiny"} 1`,
		`mvpdsim_request_duration_seconds_bucket{endpoint="authz",le="+Inf"} 3`,
		"go_goroutines ",
	)
	testkit.Must(t, sim.Client.Reset(t.Context()))
	if text := testkit.Call(t, "GET", sim.URL+"/metrics", "").Body; strings.Contains(text, "mvpdsim_") {
		t.Errorf("a reset left %s", text)
	}
	testkit.Call(t, "GET", sandbox.URL()+"/metrics", "").Expect(t, 200, `mvpdsim_request_duration_seconds_count{endpoint="authz"} 1`)
}

func TestMetricsTakeNoLabelFromClients(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	for i := range 20 {
		name := fmt.Sprint("chosen", i)
		mvpd := sim.Client.MVPD(scenarios.MVPDID(name))
		testkit.Must(t, mvpd.Put(t.Context(), fmt.Appendf(nil, "{version: 1, mvpd: {id: %s}, faults: {name: %[1]s, after: 1, fail: {kind: http, status: %d}}}", name, 500+i)))
		testkit.Ask(t, mvpd.URL(), subscribers.ID(name), name).Expect(t, 200)
		testkit.Ask(t, mvpd.URL(), subscribers.ID(name), name).Expect(t, 500+i)
		testkit.Call(t, "GET", sim.URL+"/"+name, "").Expect(t, 404)
	}
	text := testkit.Call(t, "GET", sim.URL+"/metrics", "").Expect(t, 200, `mvpd="other",status="5xx"} 20`).Body
	if strings.Contains(text, "chosen") || strings.Count(text, "\nmvpdsim_requests_total") != 3 {
		t.Errorf("got %s", text)
	}
}
