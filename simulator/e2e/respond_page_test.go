//go:build ci

package e2e

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func TestAReplayedAnswerRunsNoScript(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)
	sim := keytest.Start(t, testkit.Tiny+`faults:
  - when: {subscriber: alice}
    fail:
      kind: respond
      headers: {Content-Type: text/html, Content-Security-Policy: "sandbox allow-scripts allow-same-origin"}
      body: <p id="state">inert</p><script>state.textContent = "ran"</script>
  - when: {subscriber: bob}
    fail:
      kind: respond
      headers: {Content-Type: "", X-Content-Type-Options: "", Service-Worker-Allowed: /}
      body: self.ran = true
`)
	testkit.Must(t, chromedp.Do(browser, chromedp.Navigate(sim.URL+"/authz?uuID=alice")))
	state, err := chromedp.Run(browser, chromedp.TextContent(chromedp.CSS("#state")))
	if err != nil || state != "inert" {
		t.Errorf("the page's script: %q, %v", state, err)
	}

	// This page of the origin has no policy of its own that would stop a script.
	testkit.Must(t, chromedp.Do(browser, chromedp.Navigate(sim.URL+"/healthz")))
	_, err = chromedp.Run(browser, chromedp.Evaluate[bool](`Promise.all([
		new Promise(done => document.head.append(Object.assign(document.createElement("script"),
			{src: "/authz?uuID=bob", onload: () => done("loaded"), onerror: () => done("refused")}))),
		navigator.serviceWorker.register("/authz?uuID=bob").then(() => "registered", error => error.name),
	]).then(ends => document.body.append(Object.assign(document.createElement("p"), {id: "ends", textContent: ends}))), true`))
	testkit.Must(t, err)
	ends, err := chromedp.Run(browser, chromedp.TextContent(chromedp.CSS("#ends")))
	if err != nil || ends != "refused,SecurityError" {
		t.Errorf("as a script and as a service worker: %q, %v", ends, err)
	}
}
