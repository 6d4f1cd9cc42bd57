//go:build ci

package e2e

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// These are names of testdata/markup.yaml.
const (
	markedScenario   = "testdata/markup.yaml"
	markedSubscriber = "<blink>o'neil&é</blink>"
	markedChannel    = "<img src=x>"
	markedFault      = "<blink>slow/a</blink>"
)

func TestPages(t *testing.T) {
	b := openTab(t)
	b.run("journal", testJournal)
	b.run("journal under load", testJournalUnderLoad)
	b.run("journal of a degraded broker", testJournalOfDegradation)
	b.run("grid", testGrid)
	b.run("try", testTry)
	b.run("faults", testFaults)
	b.run("clock", testClock)
	b.run("latency", testLatency)
	b.run("coverage", testCoverage)
	b.run("coverage with undecided paths", testUndecidedCoverage)
	b.run("viewer", testViewer)
}

func TestFrame(t *testing.T) {
	b := openTab(t)
	b.run("pickers", testPickers)
	b.run("admin token behind a prefix on a phone", testAdminToken)
	b.run("lost connection", testLostConnection)
}

// ask sends the REST form, with the resource as a plain id.
func ask(tb testing.TB, base, subscriber, resource string) {
	tb.Helper()
	query := url.Values{"uuID": {subscriber}, "mrss": {"<rss><channel><title><![CDATA[" + resource + "]]></title></channel></rss>"}}
	request, err := http.NewRequestWithContext(tb.Context(), http.MethodGet, base+"/authz?"+query.Encode(), nil)
	testkit.Must(tb, err)
	response, err := http.DefaultClient.Do(request)
	testkit.Must(tb, err)
	response.Body.Close()
}

// proxied serves a simulator under /tv, as a reverse proxy would. Every request passes through gate first.
func proxied(tb testing.TB, config simulator.Config, gate func(*http.Request)) (*httptest.Server, string) {
	tb.Helper()
	server := httptest.NewUnstartedServer(nil)
	config.PublicURL = "http://" + server.Listener.Addr().String() + "/tv"
	sim, err := simulator.New(config)
	testkit.Must(tb, err)
	server.Config.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		gate(r)
		http.StripPrefix("/tv", sim).ServeHTTP(w, r)
	})
	server.Start()
	tb.Cleanup(func() {
		sim.Close()
		server.Close()
	})
	return server, config.PublicURL
}

func testPickers(b tab) {
	sim := simtest.Start(b, markedScenario, "default")
	sandbox, err := sim.Client.CreateSandbox(b.Context(), "mine", nil)
	testkit.Must(b, err)
	ask(b, sandbox.URL(), "kid", "Cinema")

	b.visit(sim.URL + "/#/grid")
	b.sees("#mvpd", "<blink>Cable</blink>")
	b.enter("#mvpd", "ExampleCable")
	b.sees(".grid", "alice", "NewsNow")
	b.goTo("Journal")
	b.sees(".empty", "No requests yet")
	b.enter("#sandbox", "mine")
	b.sees(".journal tr", "kid", "not-subscribed")

	b.provokes("status of 404")
	testkit.Must(b, sim.Client.DeleteSandbox(b.Context(), "mine"))
	b.sees("#trouble", `there is no sandbox "mine"`)
	b.enter("#sandbox", "")
	b.sees(".empty", "No requests yet")
}

func testAdminToken(b tab) {
	const token = "s3cret-é"
	var mu sync.Mutex
	var leaks []string
	_, base := proxied(b, simulator.Config{Sources: []string{markedScenario}, AdminToken: token}, func(r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		if !strings.Contains(r.URL.Path, "/_sim/") && strings.Contains(r.Header.Get("Authorization")+r.Header.Get("Cookie")+r.URL.RawQuery, "s3cret") {
			leaks = append(leaks, r.URL.Path)
		}
	})
	_, err := client.New(base, client.WithAdminToken(token)).CreateSandbox(b.Context(), "mine", nil)
	testkit.Must(b, err)

	b.provokes("status of 401")
	b.do(chromedp.EmulateViewport(360, 740))
	b.visit(base + "/#/journal")
	b.enter("#token", "wrong")
	b.press(kb.Enter)
	b.sees("#token-refused")
	b.enter("#token", token)
	b.press(kb.Enter)
	b.sees(".status", "Live")

	b.visit(base + "/sandbox/mine") // asks for no token again, and gains its final slash
	b.goTo("Try")
	b.until("the suggestions", `document.querySelector("[name=resource]").value && document.querySelector("[name=subscriber]").value`)
	b.click("button", "Send")
	b.sees("#answer", "Permit")
	b.goTo("Viewer")
	signIn(b, "oneil")
	b.sees(".tile", markedChannel, "Unlocked")
	for _, page := range [][3]string{
		{"Journal", ".journal tr", markedSubscriber},
		{"Sequence", ".empty", "Pick a device"},
		{"Devices", ".device", "console-"},
		{"Demo", ".narration", "locked channel"},
		{"Findings", ".card", "calls of apps"},
		{"Grid", ".grid", markedSubscriber},
		{"Try", ".command", base + "/sandbox/mine/mvpd/Marked/xacml"},
		{"Faults", ".switches", markedFault},
		{"Latency", "tbody tr", "broker.preauthorize"},
		{"Coverage", ".paths", markedFault},
		{"Viewer", ".tile", markedChannel},
	} {
		b.goTo(page[0])
		b.sees(page[1], page[2])
		if excess := evaluate[int](b, "document.documentElement.scrollWidth - innerWidth"); excess > 0 {
			b.Errorf("%s is %d pixels wider than a phone", page[0], excess)
		}
	}
	if kept := evaluate[string](b, "JSON.stringify(localStorage) + document.cookie + location.href + document.body.innerText"); strings.Contains(kept, "s3cret") {
		b.Errorf("the token is outside sessionStorage: %s", kept)
	}
	mu.Lock()
	defer mu.Unlock()
	if len(leaks) > 0 {
		b.Errorf("the token was sent to %q", leaks)
	}
}

func testLostConnection(b tab) {
	var down atomic.Bool
	server, base := proxied(b, simulator.Config{}, func(r *http.Request) {
		if down.Load() && strings.Contains(r.URL.Path, "/_sim/") {
			panic(http.ErrAbortHandler)
		}
	})
	b.provokes("net::ERR_")
	b.visit(base + "/#/journal")
	b.sees(".status", "Live")
	down.Store(true)
	server.CloseClientConnections()
	b.sees("#trouble", "connection to the simulator is lost")
	b.sees(".status", "Not connected")
	ask(b, base, "bob", "Cinema")
	down.Store(false)
	b.sees(".journal tr", "bob", "not-subscribed")
	b.seesNo("#trouble")
}
