//go:build ci

package e2e

import (
	"encoding/base64"
	"encoding/json"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const markedDevice = "<blink>tv</blink>"

func TestAuditPages(t *testing.T) {
	b := openTab(t)
	b.run("findings", testFindings)
	b.run("sequence", testSequence)
	b.run("late hops move no link", testLateHops)
	b.run("the viewer is a careful app", testViewerIsCareful)
}

// retryDenial is an app that sends no X-Device-Info, and asks four times for what it is denied.
func retryDenial(b tab, sim *simtest.Server) {
	post := func(path, body string, headers ...string) (answer struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}) {
		testkit.Must(b, json.Unmarshal([]byte(testkit.Call(b, "POST", sim.URL+path, body, headers...).Body), &answer))
		return answer
	}
	const asJSON = "Content-Type: application/json"
	app := post("/o/client/register", `{"software_statement": "any"}`, asJSON)
	token := post("/o/client/token", "grant_type=client_credentials&client_id="+app.ID+"&client_secret="+app.Secret, "Content-Type: application/x-www-form-urlencoded").Token
	_, err := sim.MVPD.Login(b.Context(), client.LoginRequest{Subscriber: "kid", ServiceProvider: "Demo", Device: markedDevice})
	testkit.Must(b, err)
	for range 4 {
		post("/api/v2/Demo/decisions/authorize/Marked", `{"resources": ["`+markedChannel+`"]}`, asJSON,
			"Authorization: Bearer "+token, "AP-Device-Identifier: fingerprint "+base64.StdEncoding.EncodeToString([]byte(markedDevice)))
	}
}

func testFindings(b tab) {
	sim := keytest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/findings")
	b.sees(".empty", "Nothing was judged")
	b.sees(".unchecked li", "playback server")
	retryDenial(b, sim)
	b.sees(".card", "3 findings", "6 calls of apps")
	b.click(".findings tr", "Must", "retry-action", markedChannel)
	b.sees(".panel", "1 breach", "The answer cannot change")
	b.click(".panel .hops button", "broker.authorize")
	b.sees(".panel", "authorization_denied_by_parental_controls", markedDevice)
	b.madeNoMarkup()
	b.click(".panel button", "‹ retry-action")
	b.click(".panel a")
	b.sees(".journal tr", "broker.token")

	b.goTo("Findings")
	b.click("button", "Clear")
	b.sees(".card", "0 findings", "Left out: 7 breaches")
	b.enter("[name=all]", "true")
	b.sees(".findings tr", "device-info", "client ")
	b.sees(".findings td.number", "4")
}

func testSequence(b tab) {
	sim := keytest.Start(b, markedScenario)
	retryDenial(b, sim)
	ask(b, sim.URL, "kid", "News")
	b.visit(sim.URL + "/#/journal?action=none")
	b.sees(".journal tr", markedDevice, "action: none")
	b.seesNo(".journal tr", "authz")

	b.goTo("Sequence")
	b.click(".empty a", "Devices")
	b.sees(".device", markedDevice)
	b.madeNoMarkup()
	b.click(".device a", "Its calls")
	b.sees(".sequence .asks.bad", "authorize "+markedChannel, "retry-action")
	b.until("four calls, each with its query and both answers", `document.querySelectorAll(".sequence .message").length === 16`)
	b.until("the query inside its call", `/authorize.*authz.*Deny.*authorization_denied/.test([...document.querySelectorAll(".message")].slice(0, 4).map(e => e.lastChild.textContent).join())`)
	evaluate[bool](b, `!document.querySelectorAll(".sequence .asks")[1].focus()`)
	b.press(kb.Enter)
	b.sees(".panel", "POST /mvpd/Marked/xacml")
	b.madeNoMarkup()
	b.click(".panel a[href*=trace]")
	b.until("one call", `document.querySelectorAll(".sequence .message").length === 4`)
}

func testLateHops(b tab) {
	sim := keytest.Start(b, markedScenario)
	retryDenial(b, sim)
	b.visit(sim.URL + "/#/journal")
	b.sees(".journal tr", "broker.authorize")
	// This holds back the hops, and notes each place at which the link below them is seen.
	evaluate[bool](b, `(real => {
		const held = new Promise(resolve => window.sendHops = resolve);
		window.fetch = (url, options) => url.includes("trace=") ? held.then(() => real(url, options)) : real(url, options);
		window.places = new Set();
		new MutationObserver(() => places.add(document.querySelector(".panel a[href*=trace]")?.offsetTop).delete(undefined))
			.observe(document.body, {subtree: true, childList: true});
		return true;
	})(fetch)`)
	b.click(".journal tr", "broker.authorize")
	b.sees(".panel", "Deny")
	evaluate[bool](b, "!sendHops()")
	b.sees(".hops button", "authz")
	if places := evaluate[[]int](b, "[...places]"); len(places) != 1 {
		b.Errorf("the link was seen at the heights %v, want one", places)
	}
}

func testViewerIsCareful(b tab) {
	b.provokes("401")
	sim := keytest.Start(b, markedScenario)
	b.visit(sim.URL + "/#/viewer")
	signIn(b, "kid")
	b.sees(".tile", "News", "Unlocked")
	for range 4 {
		b.seesNo(".tile", "Checking") // an answer that Refresh cuts off is not remembered
		b.click("button", "Refresh")
		b.sees(".tile", markedChannel, "Locked")
	}
	b.sees(".tile", "News", "Unlocked", "remembered")
	testkit.Must(b, sim.Client.AdvanceClock(b.Context(), 7*time.Hour))
	b.click(".tile", "News")
	b.sees(".panel", "Now playing News")
	b.click("button", "Sign out")
	b.sees("#account", "Sign in to watch")
	signIn(b, "kid")
	b.sees(".tile", "News", "Unlocked")
	sim.Audit(b)
	if registered := testkit.Entries(b, sim.Client, client.Filter{Endpoint: "broker.register"}); len(registered) != 1 {
		b.Errorf("the viewer registered %d times", len(registered))
	}
}
