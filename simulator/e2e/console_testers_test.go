//go:build ci

package e2e

import (
	"testing"

	"github.com/chromedp/chromedp/kb"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

const twoHouseholds = `
version: 1
mvpd: {id: Pine, name: Pine Cable}
channels: {News: {}, Films: {}}
packages: {basic: {channels: [News]}, movies: {channels: [Films]}}
subscribers: [{id: ann, packages: [basic, movies]}, {id: "<blink>bo</blink>", packages: [basic, movies]}]
script: [{say: "<img src=x> is on the air."}]
`

// tester has a browser, which is also the device that they test.
type tester struct {
	tab
	device, account string
}

func newTester(b tab, base, account string) tester {
	b.visit(base + "/#/viewer")
	b.sees("#account", "Sign in to watch")
	who := tester{b, evaluate[string](b, `JSON.parse(sessionStorage.getItem("mvpdsim / viewer's device"))`), account}
	who.goTo("Devices")
	who.sees(".device", who.device)
	evaluate[bool](b, `(`+shown(".device", who.device)+`.querySelector("input").value = `+literal(account)+`, true)`)
	who.acts("Sign in", "signed in")
	return who
}

// acts presses a button in the row of the tester's own device.
func (who tester) acts(label, done string) {
	who.Helper()
	who.goTo("Devices")
	who.until("its row", `(`+shown(".device", who.device)+`.id = "mine")`)
	who.click("#mine button", label)
	who.sees(".said", done)
}

func (who tester) plays(channel, outcome string) {
	who.Helper()
	who.goTo("Viewer")
	who.click(".tile:enabled", channel)
	who.sees(".panel", outcome)
}

func TestTwoTestersShareASimulator(t *testing.T) {
	sim := keytest.Start(t, twoHouseholds)
	ann, bo := newTester(openTab(t), sim.URL, "ann"), newTester(openTab(t), sim.URL, "<blink>bo</blink>")
	for _, who := range []tester{ann, bo} {
		who.plays("Films", "Now playing") // from here on the permit is cached
	}
	for _, pair := range [][2]tester{{ann, bo}, {bo, ann}} {
		who, other := pair[0], pair[1]
		who.acts("Provider down", "is down")
		who.plays("Films", "network_received_error")
		other.plays("Films", "Now playing")
		who.acts("Provider slow", "is slow")
		who.goTo("Viewer")
		who.click(".tile:enabled", "Films")
		testkit.Until(t, "a delayed play", func() bool {
			last := testkit.Entries(t, sim.Client, client.Filter{Device: client.DeviceID(who.device), Endpoint: "broker.authorize", Limit: 1})
			return last[0].DelayMS == 5000
		})
		other.plays("News", "Now playing")
		if last := testkit.Entries(t, sim.Client, client.Filter{Device: client.DeviceID(other.device), Limit: 1}); last[0].DelayMS > 0 {
			t.Errorf("the other tester was slowed: %+v", last)
		}
		who.acts("Back to normal", "normal")
	}

	ann.goTo("Accounts")
	ann.click(".grid th button", "ann")
	ann.click(".boxes label", "movies")
	ann.click(".panel button", "Save")
	ann.sees(".panel", "Saved")
	ann.plays("Films", "authorization_denied_by_mvpd")
	bo.plays("Films", "Now playing")

	bo.acts("Expire login", "has expired")
	bo.goTo("Viewer")
	bo.sees("#account", "Sign in to watch")
	ann.plays("News", "Now playing")

	bo.run("demo", testDemo(sim.URL))
	ann.plays("News", "Now playing")
	ann.run("sandbox and reset", func(b tab) { testStart(b, sim.URL) })
}

func testDemo(base string) func(tab) {
	return func(b tab) {
		b.visit(base)
		b.click("a.way", "Watch a demo")
		b.sees(".narration", "a locked channel")
		b.click("button", "Next")
		b.sees(".narration", "cup final night")
		b.press(kb.Enter)
		b.sees(".tile", "SportsOne", "Locked")
		b.sees(".sequence", "preauthorize", "authz")
		for _, step := range []string{"Step 3", "Step 4", "Step 5"} {
			b.click("button", "Next")
			b.sees(".card", step)
		}
		b.click("button", "Play")
		b.sees(".card", "The end")
		b.sees(".tile", "SportsOne", "Unlocked")
		b.seesNo(".notice.error")
		b.click("button", "Restart")
		b.sees(".tile", "SportsOne", "Not asked yet")

		b.enter("[name=demo]", "Pine (served here)")
		b.click("button", "Next")
		b.sees(".narration", "<img src=x> is on the air.")
		b.madeNoMarkup()
	}
}

func testStart(b tab, base string) {
	b.click("h1 a")
	b.enter("[name=name]", "ann")
	b.click("button", "Make a sandbox")
	b.click("a", "send a device there")
	b.enter(".device [name=sandbox]", "ann")
	b.sees(".said", "moved")
	b.visit(base + "/sandbox/ann/#/devices")
	b.sees(".device", "Not signed in")
	b.click("h1 a")
	b.click("button", "Reset")
	b.click("button", "Yes, reset")
	b.sees(".card", "as it was at the start")
	b.goTo("Devices")
	b.sees(".empty")
}
