package fault_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// faultFates asks so many times, and writes x for each failure and a dot for each answer.
func faultFates(t *testing.T, base string, id subscribers.ID, count int) string {
	t.Helper()
	fates := []byte(strings.Repeat(".", count))
	for i := range fates {
		a := testkit.Ask(t, base, id, "News")
		testkit.Must(t, a.Err)
		if a.Status != http.StatusOK {
			fates[i] = 'x'
		}
	}
	return string(fates)
}

func TestFaultsFollowTheSeed(t *testing.T) {
	t.Parallel()
	const faults = "faults: [{probability: 0.2, fail: http}]\n"
	run := func(seed string) string {
		return faultFates(t, simtest.Start(t, testkit.Tiny+faults+seed).URL, "alice", 300)
	}
	fates := run("seed: 7")
	if run("seed: 7") != fates {
		t.Error("the same seed failed other requests")
	}
	if run("seed: 0") == fates {
		t.Error("another seed failed the same requests")
	}
	sim := simtest.StartWith(t, simulator.Config{Seed: new(int64(7))})
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "seeded", []byte(testkit.Tiny+faults))
	testkit.Must(t, err)
	if faultFates(t, sandbox.URL(), "alice", 300) != fates {
		t.Error("Config.Seed did not reach an uploaded scenario")
	}
}

func TestFaultCounters(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{name: twice, when: {subscriber: alice}, first: 2, fail: http}]")
	expect := func(id subscribers.ID, want string) {
		t.Helper()
		if got := faultFates(t, sim.URL, id, len(want)); got != want {
			t.Fatalf("%s met %s, want %s", id, got, want)
		}
	}
	expect("bob", "...")
	expect("alice", "x")
	// Other changes leave a fault's count alone.
	testkit.Must(t, sim.MVPD.Slow(t.Context(), 0))
	testkit.Must(t, sim.MVPD.PutSubscriber(t.Context(), subscribers.Subscriber{ID: "carol"}))
	expect("alice", "x..")

	faults, err := sim.MVPD.Faults(t.Context())
	testkit.Must(t, err)
	testkit.Must(t, sim.MVPD.DeleteFault(t.Context(), "TWICE"))
	_, err = sim.MVPD.AddFault(t.Context(), faults[0])
	testkit.Must(t, err)
	expect("alice", "xx.")

	testkit.Must(t, sim.Client.Reset(t.Context()))
	expect("alice", "xx.")
}

func TestFaultsAddTheirLatencyAndTheFirstFailureDecides(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+`faults:
  - {name: a, latency: 20ms}
  - {name: b, fail: {kind: http, status: 502}}
  - {name: c, as_written: true, latency: 30ms, fail: reset}
  - {name: elsewhere, endpoint: oauth, latency: 1h}`)
	testkit.Must(t, sim.Client.FreezeClock(t.Context(), true))
	start := time.Now()
	testkit.Ask(t, sim.URL, "alice", "News").Expect(t, 502)
	if took := time.Since(start); took < 50*time.Millisecond {
		t.Errorf("it took only %v", took)
	}
	entry := testkit.Entries(t, sim.Client, client.Filter{})[0]
	if entry.Fault != "b" || strings.Join(entry.Faults, "") != "abc" || entry.DelayMS != 50 || entry.DurationMS < 50 || entry.Pending {
		t.Errorf("the journal has %+v", entry)
	}
}

func TestFaultRateLimitAnswers429(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{rate_limit: 1}]")
	a := testkit.Ask(t, sim.URL, "alice", "News").Expect(t, 200)
	testkit.Until(t, "two requests fall in one second", func() bool {
		a = testkit.Ask(t, sim.URL, "alice", "News")
		return a.Status != http.StatusOK
	})
	if got := a.Expect(t, 429).Header.Get("Retry-After"); got != "1" {
		t.Errorf("Retry-After is %q", got)
	}
}

func TestFaultsSpareControlHealthAndMetrics(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{endpoint: [authz, saml, oauth, broker], fail: reset}]")
	for _, path := range []string{"/healthz", "/metrics", "/_sim/mvpds"} {
		testkit.Call(t, "GET", sim.URL+path, "").Expect(t, 200)
	}
	testkit.Call(t, "POST", sim.URL+"/_sim/mvpds/Tiny/decide", `{"subscriber": "alice", "resource": "News"}`).Expect(t, 200, "Permit")
	if entries := testkit.Entries(t, sim.Client, client.Filter{}); len(entries) > 0 {
		t.Errorf("the journal has %+v", entries)
	}
}

func TestFaultHandlersEndWithTheClientOrTheSimulator(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{"{fail: hang}", "{latency: 1h}", "{fail: {kind: drip, rate: 1}}"} {
		for _, ending := range []string{"client leaves", "simulator closes"} {
			t.Run(fault+" "+ending, func(t *testing.T) {
				scenario, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny + "faults: " + fault))
				testkit.Must(t, err)
				sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}})
				testkit.Must(t, err)
				returned := make(chan struct{})
				server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					sim.ServeHTTP(w, r)
					if r.Method == http.MethodPost {
						close(returned)
					}
				}))
				defer server.Close()
				defer sim.Close()

				ctx, leave := context.WithCancel(t.Context())
				defer leave()
				request, err := http.NewRequestWithContext(ctx, http.MethodPost, server.URL+"/xacml", strings.NewReader(testkit.XACML("alice", "News")))
				testkit.Must(t, err)
				go func() {
					if response, err := server.Client().Do(request); err == nil {
						<-ctx.Done()
						response.Body.Close()
					}
				}()
				testkit.AwaitLastEntry(t, client.New(server.URL), !strings.Contains(fault, "drip"))
				if ending == "client leaves" {
					leave()
				} else {
					sim.Close()
				}
				select {
				case <-returned:
				case <-time.After(time.Minute):
					t.Fatal("the handler is still running")
				}
				testkit.AwaitLastEntry(t, client.New(server.URL), false)
			})
		}
	}
}

func TestFaultDelayOutlastsTheServersTimeouts(t *testing.T) {
	t.Parallel()
	sim, err := simulator.New(simulator.Config{})
	testkit.Must(t, err)
	defer sim.Close()
	patient, hasty := httptest.NewServer(sim), httptest.NewUnstartedServer(sim)
	defer patient.Close()
	hasty.Config.WriteTimeout = time.Millisecond
	hasty.Start()
	defer hasty.Close()
	testkit.Must(t, client.New(patient.URL).MVPD("ExampleCable").Slow(t.Context(), 30*time.Millisecond))
	testkit.ExpectReasons(t, "entitled", hasty.URL, "alice", "NewsNow")
}
