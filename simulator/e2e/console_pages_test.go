//go:build ci

package e2e

import (
	"os/exec"
	"strings"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func testGrid(b tab) {
	sim := keytest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/grid")
	b.sees(".grid thead", markedChannel)
	b.sees(".grid tr", markedSubscriber+"✓✓$")
	b.sees(".grid tr", "kid✓P$")
	b.click(".grid .cell", "R")
	b.sees(".panel", "sub-1 asks for News", "<blink>rule</blink>", "<img src=y>")
	b.madeNoMarkup()
	b.press(kb.Escape + kb.ArrowUp + kb.ArrowRight + kb.Enter)
	b.sees(".panel", "kid asks for "+markedChannel, "parental-control")

	testkit.Must(b, sim.MVPD.UpdateSubscriber(b.Context(), "kid", func(s *subscribers.Subscriber) { s.Channels = []string{"Cinema"} }))
	b.sees(".grid tr", "kid✓P✓")
	b.click(`[aria-label="Next subscribers"]`)
	b.sees(".pager", "21–40 of 5,002")
	b.enter("[name=search]", "sub-4999")
	b.sees(".pager", "1–1 of 1 subscribers")
	b.enter("[name=resource_search]", "nothing")
	b.sees(".empty", "No resource")
	b.provokes("status of 400")
	b.enter("[name=ip]", "home")
	b.sees(".error", "not an IP address")
}

// paste runs the command that the page shows, as a user would in a terminal.
func paste(b tab) string {
	b.Helper()
	if _, err := exec.LookPath("curl"); err != nil {
		b.Skip("needs curl")
	}
	shell := exec.CommandContext(b.Context(), "sh", "-e")
	shell.Stdin = strings.NewReader(evaluate[string](b, shown(".command")+".textContent"))
	shell.Env = append(shell.Environ(), "no_proxy=127.0.0.1")
	output, err := shell.CombinedOutput()
	if err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	return string(output)
}

func testTry(b tab) {
	sim := keytest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/try")
	const awkward = `it's "$HOME" \ ` + "`id` é <img src=z>"
	b.enter("[name=subscriber]", markedSubscriber)
	b.enter("[name=resource]", awkward)
	b.enter("[name=requestor]", "O'Net é")
	b.enter("[name=ip]", "192.0.2.4")
	for _, via := range []string{"xacml", "soap", "rest"} {
		testkit.Must(b, sim.Client.ClearJournal(b.Context()))
		b.enter("[name=via]", via)
		b.click("button", "Send")
		b.sees("#answer", "NotApplicable", awkward, markedSubscriber)
		output := paste(b)
		journal, err := sim.Client.Journal(b.Context(), client.Filter{})
		testkit.Must(b, err)
		if len(journal.Entries) != 2 || !strings.Contains(output, "unknown-resource") {
			b.Fatalf("%s: %d entries, want the page's and curl's; curl printed %s", via, len(journal.Entries), output)
		}
		for _, e := range journal.Entries {
			if e.Subscriber != markedSubscriber || e.Resource != awkward || e.Requestor != "O'Net é" || e.IP.String() != "192.0.2.4" || len(e.Departures) > 0 {
				b.Errorf("%s: the simulator read %q, %q, %q, %v, with the departures %q", via, e.Subscriber, e.Resource, e.Requestor, e.IP, e.Departures)
			}
		}
	}
	b.madeNoMarkup()
	b.click("button", "Copy as curl")
	b.sees("[role=status]", "Copied.")

	b.enter("[name=subscriber]", "kid")
	b.enter("[name=resource]", "News")
	b.enter("[name=rating]", "TV-14")
	b.press(kb.Enter)
	b.sees("#answer", "parental-control")
	testkit.Must(b, sim.MVPD.Fail(b.Context(), scenarios.FailHang))
	b.press(kb.Enter)
	b.click("button", "Give up")
	b.sees("#answer", "You gave up")
}

func testFaults(b tab) {
	sim := keytest.Start(b, markedScenario)
	faults := func() string {
		all, err := sim.MVPD.Faults(b.Context())
		testkit.Must(b, err)
		var text []string
		for _, fault := range all {
			text = append(text, fault.Name)
			if fault.Latency != nil {
				text = append(text, fault.Latency.Fixed.String(), string(fault.When.Subscriber[0]))
			}
		}
		return strings.Join(text, " ")
	}
	expect := func(want string) {
		b.Helper()
		if got := faults(); got != want {
			b.Errorf("the faults are %q, want %q", got, want)
		}
	}
	b.visit(sim.URL + "/#/faults")
	b.sees(".switches li", markedFault, "latency: 20ms")
	b.click("[role=switch]")
	b.sees("[role=switch][aria-checked=false]")
	expect("")
	b.do(chromedp.Reload())
	b.click("[role=switch][aria-checked=false]")
	b.sees("[role=switch][aria-checked=true]")
	expect(markedFault + " 20ms sub-2")
	b.madeNoMarkup()
	b.click("button", "Remove")
	b.sees(".empty", "No faults")

	presets := evaluate[[]string](b, `[...document.querySelectorAll("h4 + .row button")].map(e => e.textContent)`)
	for _, preset := range presets {
		b.click("h4 + .row button", preset)
		b.click("button", "Remove")
		b.sees(".empty", "No faults")
	}
	b.click("button", "Outage")
	b.sees(".switches li", "status: 503")
	expect("preset-outage")

	b.provokes("status of 422")
	b.enter("textarea", "fail: rest")
	b.click("form button", "Add")
	b.sees(".error", `"reset"`)
	b.enter("textarea", "name: mine\nfail: reset")
	b.click("form button", "Add")
	b.sees(".switches li", "mine", "reset")
	expect("preset-outage mine")
}

func testClock(b tab) {
	sim := keytest.Start(b)
	b.visit(sim.URL + "/#/faults")
	b.sees("#clock", "UTC")
	b.click("button", "Freeze")
	b.sees(".tag", "frozen")
	b.enter("[name=set]", "2031-05-06T07:08:09Z")
	b.press(kb.Enter)
	b.sees("#clock", "2031-05-06 07:08:09")
	b.click("button", "+24h")
	b.sees("#clock", "2031-05-07 07:08:09")
	b.provokes("status of 422")
	b.enter("[name=advance]", "soon")
	b.press(kb.Enter)
	b.sees(".error", "advance")

	b.enter("[name=degradation]", "AuthNAll")
	testkit.Until(b, "the broker is degraded", func() bool {
		settings, err := sim.MVPD.Broker(b.Context())
		return err == nil && settings.Degradation == scenarios.AuthNAll
	})
	b.click("button", "Forget cached permits")
	b.sees("[role=status]", "Forgotten")
	b.goTo("Viewer")
	b.sees("#account", "Let in without a login")
}

func testCoverage(b tab) {
	sim := keytest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/coverage")
	b.sees(".card", "0%0 of ")
	b.click(".paths tr", "Unreachable")
	b.sees(".panel .notice")
	b.click(".paths tr", "Missed", "rule:<blink>rule</blink>")
	b.sees(".panel", "How to take it")
	paste(b)
	// This one needs calls of the control API first.
	b.click(".paths tr", "Missed", "reason:login-ended")
	b.sees(".command", "/_sim/")
	paste(b)
	b.sees(".paths tr", "Taken", "rule:<blink>rule</blink>")
	b.sees(".paths tr", "Taken", "reason:login-ended")
	b.madeNoMarkup()
}

// A real search takes a minute to give up, so the page's fetch marks the unreachable paths as undecided.
func testUndecidedCoverage(b tab) {
	b.visit(keytest.Start(b, markedScenario).URL + "/#/coverage")
	b.sees(".card", "reachable paths taken")
	b.seesNo(".card", "undecided")
	evaluate[bool](b, `(real => Boolean(window.fetch = async (...call) => {
		const response = await real(...call);
		return new Response((await response.text()).replaceAll('"reachable":false', '$&,"undecided":true'), response);
	}))(fetch)`)
	b.sees(".card", "more undecided")
}

func signIn(b tab, username string) {
	b.Helper()
	b.click("button", "Sign in with <blink>Cable</blink>")
	b.enter("#username", username)
	b.enter("#password", "password")
	b.press(kb.Enter)
	b.sees("#account", "Signed in as ")
}

func testViewer(b tab) {
	sim := keytest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/viewer")
	b.sees(".tile", "News", "Locked", "Sign in first")
	signIn(b, "kid")
	b.sees("#account", "Signed in as kid")
	b.sees(".tile", "News", "Unlocked")
	b.sees(".tile", "Cinema", "Locked", "Your subscription does not include this.")
	b.click(".tile", markedChannel, "Locked")
	b.sees(".panel", "authorization_denied_by_parental_controls")
	b.click(".tile", "News")
	b.sees(".panel", "Now playing News", "serializedToken")

	b.goTo("Journal")
	b.click(".journal tr", "broker.authorize", markedChannel)
	b.click(".hops button", "authz")
	b.sees(".panel", "POST /mvpd/Marked/xacml", "TV-MA is above the limit TV-PG")

	testkit.Must(b, sim.MVPD.Fail(b.Context(), scenarios.FailHTTP))
	b.goTo("Viewer")
	b.sees(".tile", "Cinema", "Unavailable")
	b.click("button", "Sign out")
	b.sees("#account", "Sign in to watch")
}
