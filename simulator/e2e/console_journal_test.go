//go:build ci

package e2e

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"

	"github.com/chromedp/chromedp/kb"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func testJournal(b tab) {
	sim := simtest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/journal")
	b.sees(".empty", "No requests yet")
	ask(b, sim.URL, markedSubscriber, markedChannel)
	ask(b, sim.URL, "kid", markedChannel)
	ask(b, sim.URL, "sub-2", "News")
	b.sees(".journal tr", markedSubscriber, markedChannel, "Permit")

	b.click(".journal tr", "kid", "Deny")
	b.sees(".panel .decided", "TV-MA is above the limit TV-PG")
	b.sees(".panel", "restrict-pc", "the parameter mrss is not in base64", "GET /authz?", "<Decision>Deny</Decision>")
	b.press(kb.Escape)
	b.seesNo(".panel")
	b.press("\t")
	b.press(kb.Enter)
	b.sees(".panel", markedSubscriber, "entitled")
	b.click(".journal tr", "sub-2")
	b.sees(".panel section", "Fault", markedFault, "20 ms")
	b.madeNoMarkup()

	b.enter("[name=decision]", "Deny")
	b.seesNo(".journal tr", "Permit")
	b.sees(".journal tr", "kid")
	b.enter("[name=subscriber]", "nobody")
	b.sees(".empty", "No request matches")
	b.provokes("status of 400")
	b.enter("[name=obligation]", "no such")
	b.sees(".error", "obligation:")

	b.goTo("Try")
	b.goTo("Journal")
	b.sees(".journal tr", "kid")
	b.click("button", "Clear")
	b.sees(".empty", "No requests yet")

	testkit.Must(b, sim.MVPD.Fail(b.Context(), scenarios.FailHang))
	hanging, giveUp := context.WithCancel(b.Context())
	defer giveUp()
	request, err := http.NewRequestWithContext(hanging, http.MethodGet, sim.URL+"/authz?uuID=kid&mrss=TmV3cw", nil)
	testkit.Must(b, err)
	go func() {
		if response, err := http.DefaultClient.Do(request); err == nil {
			response.Body.Close()
		}
	}()
	b.click(".journal tr", "Pending")
	b.sees(".panel", "none yet")
	giveUp()
	b.sees(".journal tr", "Failed", "hang")
	b.sees(".panel", "no status, after")
}

func testJournalOfDegradation(b tab) {
	sim := simtest.Start(b, "degraded")
	b.visit(sim.URL + "/#/viewer")
	b.sees(".tile", "Unlocked")
	b.goTo("Journal")
	b.sees(".journal td.why", "the degradation rule AuthNAll")
}

func testJournalUnderLoad(b tab) {
	var streamed atomic.Bool
	server, base := proxied(b, simulator.Config{}, func(r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "/events") {
			streamed.Store(true)
		}
	})
	b.visit(base + "/#/journal")
	b.sees(".status", "Live")
	// Bursts go straight to the handler, so that they outrun the page on the slowest machine too.
	for burst := 0; !evaluate[bool](b, `document.querySelector(".status").dataset.state === "busy"`); burst++ {
		if burst == 400 {
			b.Fatal("the page never went over to sampling")
		}
		for range 500 {
			server.Config.Handler.ServeHTTP(httptest.NewRecorder(), httptest.NewRequestWithContext(b.Context(), http.MethodGet, "/tv/authz?uuID=alice&mrss=Q2luZW1h", nil))
		}
	}
	ask(b, base, "bob", "Cinema")
	b.sees(".journal tbody tr:first-child", "bob")
	b.sees(".status", "Live")
	if rows := evaluate[int](b, `document.querySelectorAll(".journal tbody tr").length`); rows != 200 || !streamed.Load() {
		b.Errorf("%d rows, streamed %v; want the newest 200, and a stream", rows, streamed.Load())
	}

	b.click("button", "Pause")
	ask(b, base, "carol", "Cinema")
	b.sees(".status", "Paused: more has come")
	b.sees(".journal tbody tr:first-child", "bob")
	b.click("button", "Resume")
	b.sees(".journal tbody tr:first-child", "carol")
}

func testLatency(b tab) {
	sim := simtest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/latency")
	b.sees(".empty", "Nothing to plot")
	ask(b, sim.URL, "kid", "News")
	ask(b, sim.URL, "sub-2", "News")
	testkit.Must(b, sim.MVPD.Fail(b.Context(), scenarios.FailHTTP))
	ask(b, sim.URL, "kid", "News")
	b.sees(".plot .failed")
	b.sees(".plot .answered")
	b.sees(".plot .delayed")

	journal, err := sim.Client.Journal(b.Context(), client.Filter{})
	testkit.Must(b, err)
	longest := 0.0
	for _, entry := range journal.Entries {
		longest = max(longest, entry.DurationMS)
	}
	got := evaluate[float64](b, `(text => parseFloat(text) * (text.endsWith("ms") ? 1 : 1000))(document.querySelector("tbody td:last-child").textContent)`)
	if got < 0.95*longest || got > 1.05*longest {
		b.Errorf("Max = %v ms, and the journal's is %v", got, longest)
	}
	b.click(".plot .delayed")
	b.sees(".panel", "sub-2", markedFault)
}
