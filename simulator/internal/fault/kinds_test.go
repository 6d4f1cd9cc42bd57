package fault_test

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
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// faultySite serves tinyScenario in one of the ways that a user might.
func faultySite(t *testing.T, way string) (*httptest.Server, *client.Client) {
	t.Helper()
	scenario, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny))
	testkit.Must(t, err)
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}})
	testkit.Must(t, err)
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

func faultResults(t *testing.T, a testkit.Answer) []xacml.Result {
	t.Helper()
	results, err := xacml.ReadResponse([]byte(a.Expect(t, 200).Body))
	testkit.Must(t, err)
	return results
}

func TestFaultKindsAsAClientSeesThem(t *testing.T) {
	t.Parallel()
	for _, kind := range []struct {
		fail string
		// status and decision are what the journal must say.
		status   int
		decision scenarios.Decision
		seen     func(*testing.T, testkit.Answer) bool
	}{
		{"reset", 0, "", func(_ *testing.T, a testkit.Answer) bool { return errors.Is(a.Err, syscall.ECONNRESET) }},
		{"close", 0, "", func(_ *testing.T, a testkit.Answer) bool { return a.Status == 0 && errors.Is(a.Err, io.EOF) }},
		{"garbage", 0, "", func(_ *testing.T, a testkit.Answer) bool {
			return a.Err != nil && strings.Contains(a.Err.Error(), "malformed HTTP")
		}},
		{"truncate", 200, "", func(_ *testing.T, a testkit.Answer) bool {
			return a.Status == 200 && strings.HasPrefix(a.Body, "<?xml") && errors.Is(a.Err, io.ErrUnexpectedEOF)
		}},
		{"http", 503, "", func(_ *testing.T, a testkit.Answer) bool { return a.Status == 503 && a.Reason() == "" }},
		{"{kind: http, status: 429, retry_after: 1500ms, body: Slow down}", 429, "", func(_ *testing.T, a testkit.Answer) bool {
			return a.Status == 429 && a.Header.Get("Retry-After") == "2" && a.Body == "Slow down"
		}},
		{"{kind: http, status: 204}", 204, "", func(_ *testing.T, a testkit.Answer) bool { return a.Status == 204 && a.Err == nil }},
		{"empty", 200, "", func(_ *testing.T, a testkit.Answer) bool { return a.Status == 200 && a.Err == nil && a.Body == "" }},
		{"html", 200, "", func(t *testing.T, a testkit.Answer) bool {
			return strings.HasPrefix(a.Expect(t, 200, "maintenance").Header.Get("Content-Type"), "text/html")
		}},
		{"malformed-xml", 200, "", func(t *testing.T, a testkit.Answer) bool {
			_, broken := errors.AsType[*xml.SyntaxError](xml.Unmarshal([]byte(a.Expect(t, 200).Body), &struct{}{}))
			return broken
		}},
		{"wrong-namespace", 200, "", func(t *testing.T, a testkit.Answer) bool {
			var root struct{ XMLName xml.Name }
			testkit.Must(t, xml.Unmarshal([]byte(a.Body), &root))
			return root.XMLName == xml.Name{Space: "urn:oasis:names:tc:xacml:1.0:context", Local: "Response"}
		}},
		{"indeterminate", 200, scenarios.Indeterminate, func(t *testing.T, a testkit.Answer) bool {
			r := faultResults(t, a)
			return len(r) == 2 && r[1].Decision == scenarios.Indeterminate && r[1].Status == scenarios.StatusProcessingError && a.Reason() == "fault,fault"
		}},
		{"missing-result", 200, scenarios.Permit, func(t *testing.T, a testkit.Answer) bool {
			r := faultResults(t, a)
			return len(r) == 1 && r[0].ResourceID == "News"
		}},
		{"wrong-resource", 200, scenarios.Permit, func(t *testing.T, a testkit.Answer) bool {
			r := faultResults(t, a)
			return len(r) == 2 && r[0].Decision == scenarios.Permit && r[0].ResourceID != "News" && r[1].ResourceID != "Cinema"
		}},
		{`{kind: soap-fault, body: "A & B"}`, 500, "", func(t *testing.T, a testkit.Answer) bool {
			_, err := xacml.ReadResponse([]byte(a.Expect(t, 500, "soap:Server").Body))
			return err != nil && strings.HasSuffix(err.Error(), "SOAP fault: A & B")
		}},
		{"wrong-status", 500, "", func(t *testing.T, a testkit.Answer) bool {
			return a.Expect(t, 500, "<Decision>Permit</Decision>").Reason() == ""
		}},
		{"{kind: respond, headers: {transfer-encoding: Chunked}, body: Replayed}", 200, "", func(t *testing.T, a testkit.Answer) bool {
			return a.Expect(t, 200).Body == "Replayed" && a.Header.Get("Content-Length") == ""
		}},
		{"{kind: drip, rate: 40000}", 200, scenarios.Permit, func(t *testing.T, a testkit.Answer) bool { return len(faultResults(t, a)) == 2 }},
	} {
		for _, way := range []string{"plain", "TLS"} {
			t.Run(way+" "+kind.fail, func(t *testing.T) {
				server, control := faultySite(t, way)
				testkit.CallBy(t, server.Client(), "POST", server.URL+"/_sim/mvpds/Tiny/faults", "{name: f, first: 5, fail: "+kind.fail+"}").Expect(t, 201)
				// The padding outgrows the server's buffer: left unread, it would turn a close into a reset.
				request := testkit.XACML("alice", "News", "Cinema") + strings.Repeat(" ", 100_000)
				for range 5 {
					if a := testkit.CallBy(t, server.Client(), "POST", server.URL+"/xacml", request); !kind.seen(t, a) {
						t.Fatalf("the client saw %+v", a)
					}
				}
				entries := testkit.Entries(t, control, client.Filter{Fault: "f"})
				if len(entries) != 5 || entries[4].Status != kind.status || entries[4].Decision != kind.decision ||
					entries[4].Failure == "" || entries[4].Subscriber != "alice" || entries[4].Resource != "News" {
					t.Errorf("the journal has %+v", entries)
				}
				testkit.CallBy(t, server.Client(), "POST", server.URL+"/xacml", request).Expect(t, 200, "Permit")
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
				testkit.Must(t, control.MVPD("Tiny").Fail(t.Context(), kind))
				a := testkit.CallBy(t, server.Client(), "POST", server.URL+"/xacml", testkit.XACML("alice", "News"))
				if a.Err == nil || way == "HTTP/2" && !strings.Contains(a.Err.Error(), "INTERNAL_ERROR") {
					t.Errorf("the client saw %+v", a)
				}
				if entry := testkit.AwaitLastEntry(t, control, false); entry.Failure != kind {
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
			testkit.Must(t, err)
			start := time.Now()
			a := testkit.CallBy(t, server.Client(), "POST", server.URL+"/xacml", testkit.XACML("alice", "News")).Expect(t, 200, "</Response>")
			if took, least := time.Since(start), time.Duration(len(a.Body))*time.Second/rate; took < least {
				t.Errorf("%d bytes took %v, want at least %v", len(a.Body), took, least)
			}
		})
	}
}

func TestFaultHangLastsUntilTheClientTimesOut(t *testing.T) {
	t.Parallel()
	for _, way := range []string{"plain", "TLS", "HTTP/2", "wrapped"} {
		t.Run(way, func(t *testing.T) {
			server, control := faultySite(t, way)
			testkit.Must(t, control.MVPD("Tiny").Fail(t.Context(), scenarios.FailHang))
			impatient := &http.Client{Transport: server.Client().Transport, Timeout: 50 * time.Millisecond}
			// On a busy machine the timeout may come before the whole request has left.
			var met []client.Entry
			testkit.Until(t, "a request arrives", func() bool {
				a := testkit.CallBy(t, impatient, "POST", server.URL+"/xacml", testkit.XACML("alice", "News"))
				if err, ok := errors.AsType[net.Error](a.Err); !ok || !err.Timeout() {
					t.Fatalf("the client saw %+v", a)
				}
				met = testkit.Entries(t, control, client.Filter{Subscriber: "alice"})
				return len(met) > 0
			})
			testkit.Until(t, "it has ended", func() bool {
				met = testkit.Entries(t, control, client.Filter{Subscriber: "alice"})
				return !met[0].Pending
			})
			if entry := met[0]; entry.Failure != scenarios.FailHang || entry.Status != 0 {
				t.Errorf("the journal has %+v", entry)
			}
		})
	}
}
