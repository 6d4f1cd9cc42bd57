package simulator_test

import (
	"encoding/xml"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// faultySite serves tinyScenario in one of the ways that a user might.
func faultySite(t *testing.T, way string) (*httptest.Server, *client.Client) {
	t.Helper()
	scenario, err := scenarios.Loader{}.Upload([]byte(tinyScenario))
	mustSucceed(t, err)
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}})
	mustSucceed(t, err)
	server := httptest.NewUnstartedServer(sim)
	switch way {
	case "plain":
		server.Config, server.Listener = sim.Server(), sim.Listener(server.Listener)
		server.Start()
	case "TLS":
		server.Config, server.Listener = sim.Server(), sim.Listener(server.Listener)
		server.StartTLS()
	case "HTTP/2":
		server.EnableHTTP2 = true
		server.StartTLS()
	case "wrapped":
		server.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { sim.ServeHTTP(struct{ http.ResponseWriter }{w}, r) })
		server.Start()
	}
	t.Cleanup(server.Close)
	t.Cleanup(sim.Close)
	return server, client.New(server.URL, client.WithHTTPClient(server.Client()))
}

func faultResults(t *testing.T, a wireAnswer) []xacml.Result {
	t.Helper()
	results, err := xacml.ReadResponse([]byte(a.expect(t, 200).body))
	mustSucceed(t, err)
	return results
}

func TestFaultKindsAsAClientSeesThem(t *testing.T) {
	t.Parallel()
	for _, kind := range []struct {
		fail string
		// status and decision are what the journal must say.
		status   int
		decision scenarios.Decision
		seen     func(*testing.T, wireAnswer) bool
	}{
		{"reset", 0, "", func(_ *testing.T, a wireAnswer) bool { return errors.Is(a.err, syscall.ECONNRESET) }},
		{"close", 0, "", func(_ *testing.T, a wireAnswer) bool { return a.status == 0 && errors.Is(a.err, io.EOF) }},
		{"garbage", 0, "", func(_ *testing.T, a wireAnswer) bool {
			return a.err != nil && strings.Contains(a.err.Error(), "malformed HTTP")
		}},
		{"truncate", 200, "", func(_ *testing.T, a wireAnswer) bool {
			return a.status == 200 && strings.HasPrefix(a.body, "<?xml") && errors.Is(a.err, io.ErrUnexpectedEOF)
		}},
		{"http", 503, "", func(_ *testing.T, a wireAnswer) bool { return a.status == 503 && a.reason() == "" }},
		{"{kind: http, status: 429, retry_after: 1500ms, body: Slow down}", 429, "", func(_ *testing.T, a wireAnswer) bool {
			return a.status == 429 && a.header.Get("Retry-After") == "2" && a.body == "Slow down"
		}},
		{"{kind: http, status: 204}", 204, "", func(_ *testing.T, a wireAnswer) bool { return a.status == 204 && a.err == nil }},
		{"empty", 200, "", func(_ *testing.T, a wireAnswer) bool { return a.status == 200 && a.err == nil && a.body == "" }},
		{"html", 200, "", func(t *testing.T, a wireAnswer) bool {
			return strings.HasPrefix(a.expect(t, 200, "maintenance").header.Get("Content-Type"), "text/html")
		}},
		{"malformed-xml", 200, "", func(t *testing.T, a wireAnswer) bool {
			_, broken := errors.AsType[*xml.SyntaxError](xml.Unmarshal([]byte(a.expect(t, 200).body), &struct{}{}))
			return broken
		}},
		{"wrong-namespace", 200, "", func(t *testing.T, a wireAnswer) bool {
			var root struct{ XMLName xml.Name }
			mustSucceed(t, xml.Unmarshal([]byte(a.body), &root))
			return root.XMLName == xml.Name{Space: "urn:oasis:names:tc:xacml:1.0:context", Local: "Response"}
		}},
		{"indeterminate", 200, scenarios.Indeterminate, func(t *testing.T, a wireAnswer) bool {
			r := faultResults(t, a)
			return len(r) == 2 && r[1].Decision == scenarios.Indeterminate && r[1].Status == scenarios.StatusProcessingError && a.reason() == "fault,fault"
		}},
		{"missing-result", 200, scenarios.Permit, func(t *testing.T, a wireAnswer) bool {
			r := faultResults(t, a)
			return len(r) == 1 && r[0].ResourceID == "News"
		}},
		{"wrong-resource", 200, scenarios.Permit, func(t *testing.T, a wireAnswer) bool {
			r := faultResults(t, a)
			return len(r) == 2 && r[0].Decision == scenarios.Permit && r[0].ResourceID != "News" && r[1].ResourceID != "Cinema"
		}},
		{"{kind: drip, rate: 40000}", 200, scenarios.Permit, func(t *testing.T, a wireAnswer) bool { return len(faultResults(t, a)) == 2 }},
	} {
		for _, way := range []string{"plain", "TLS"} {
			t.Run(way+" "+kind.fail, func(t *testing.T) {
				server, control := faultySite(t, way)
				wireCallBy(t, server.Client(), "POST", server.URL+"/_sim/mvpds/Tiny/faults", "{name: f, first: 5, fail: "+kind.fail+"}").expect(t, 201)
				// The padding outgrows the server's buffer: left unread, it would turn a close into a reset.
				request := xacmlAbout("alice", "News", "Cinema") + strings.Repeat(" ", 100_000)
				for range 5 {
					if a := wireCallBy(t, server.Client(), "POST", server.URL+"/xacml", request); !kind.seen(t, a) {
						t.Fatalf("the client saw %+v", a)
					}
				}
				entries := journalEntries(t, control, client.Filter{Fault: "f"})
				if len(entries) != 5 || entries[4].Status != kind.status || entries[4].Decision != kind.decision ||
					entries[4].Failure == "" || entries[4].Subscriber != "alice" || entries[4].Resource != "News" {
					t.Errorf("the journal has %+v", entries)
				}
				wireCallBy(t, server.Client(), "POST", server.URL+"/xacml", request).expect(t, 200, "Permit")
			})
		}
	}
}

func TestFaultsAbortWhereTheSocketCannotBeHad(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"HTTP/2", "wrapped"} {
		for _, kind := range []scenarios.FailureKind{scenarios.FailReset, scenarios.FailClose, scenarios.FailGarbage, scenarios.FailTruncate} {
			t.Run(way+" "+string(kind), func(t *testing.T) {
				server, control := faultySite(t, way)
				mustSucceed(t, control.MVPD("Tiny").Fail(t.Context(), kind))
				a := wireCallBy(t, server.Client(), "POST", server.URL+"/xacml", xacmlAbout("alice", "News"))
				if a.err == nil || way == "HTTP/2" && !strings.Contains(a.err.Error(), "INTERNAL_ERROR") {
					t.Errorf("the client saw %+v", a)
				}
				if entry := awaitLastEntry(t, control, false); entry.Failure != kind {
					t.Errorf("the journal has %+v", entry)
				}
			})
		}
	}
}

func TestFaultDripKeepsItsRate(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"plain", "TLS", "HTTP/2", "wrapped"} {
		t.Run(way, func(t *testing.T) {
			server, control := faultySite(t, way)
			const rate = 5000
			_, err := control.MVPD("Tiny").AddFault(t.Context(), scenarios.Fault{Fail: &scenarios.Failure{Kind: scenarios.FailDrip, Rate: rate}})
			mustSucceed(t, err)
			start := time.Now()
			a := wireCallBy(t, server.Client(), "POST", server.URL+"/xacml", xacmlAbout("alice", "News")).expect(t, 200, "</Response>")
			if took, least := time.Since(start), time.Duration(len(a.body))*time.Second/rate; took < least {
				t.Errorf("%d bytes took %v, want at least %v", len(a.body), took, least)
			}
		})
	}
}

func TestFaultHangLastsUntilTheClientTimesOut(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"plain", "TLS", "HTTP/2", "wrapped"} {
		t.Run(way, func(t *testing.T) {
			server, control := faultySite(t, way)
			mustSucceed(t, control.MVPD("Tiny").Fail(t.Context(), scenarios.FailHang))
			impatient := &http.Client{Transport: server.Client().Transport, Timeout: 50 * time.Millisecond}
			// On a busy machine the timeout may come before the request has left.
			pollUntil(t, "a request arrives", func() bool {
				a := wireCallBy(t, impatient, "POST", server.URL+"/xacml", xacmlAbout("alice", "News"))
				if err, ok := errors.AsType[net.Error](a.err); !ok || !err.Timeout() {
					t.Fatalf("the client saw %+v", a)
				}
				return len(journalEntries(t, control, client.Filter{})) > 0
			})
			if entry := awaitLastEntry(t, control, false); entry.Failure != scenarios.FailHang || entry.Status != 0 {
				t.Errorf("the journal has %+v", entry)
			}
		})
	}
}
