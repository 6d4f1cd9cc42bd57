package restv2_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestAnAppWithItsOwnIDsMeetsEachOutcomeOnAny(t *testing.T) {
	t.Parallel()
	a := start(t, "any").of("AcmeSports").using("Acme_Cable_SSO")
	a.call("POST", "/o/client/token", "grant_type=client_credentials&client_id=from-production&client_secret=too").has(201)
	a.get("configuration").has(200, `"AnyProvider"`, `"BirchwoodCable"`, `"TempPass"`)
	resources := []string{"acme-1", mrss("Acme Two", "episode-7", "tv-ma"), mrss("Acme", "x", "no such rating"), "urn:acme:4", "5", "6"}
	const denied, notUnlocked = "authorization_denied_by_mvpd", "preauthorization_denied_by_mvpd"
	for account, want := range map[subscribers.ID]struct{ authorize, details, preauthorize string }{
		"permit":    {"permit", "", "permit"},
		"upgrade":   {denied, "subscription does not include", notUnlocked},
		"parental":  {"authorization_denied_by_parental_controls", "Parental controls", notUnlocked},
		"suspended": {denied, "suspended", notUnlocked},
		"outage":    {"network_received_error", "", "network_received_error"},
	} {
		tv := a.on(string(account)).signIn(account)
		tv.get("profiles").has(200, `"Acme_Cable_SSO":`)
		tv.ask("authorize", "acme-1").has(200, `"mvpd":"Acme_Cable_SSO"`, `"serviceProvider":"AcmeSports"`)
		for i, d := range tv.decisions("authorize", resources...) {
			if d.outcome() != want.authorize || d.Resource != resources[i] || !strings.Contains(d.Error.Details, want.details) {
				t.Errorf("%s, %s: got %+v, want %v", account, resources[i], d, want)
			}
			if d.Authorized {
				same(t, "the media token", tv.verify(d), client.TokenValid)
			}
		}
		same(t, "preauthorizing as "+string(account), tv.preauthorize(resources...)+" ", strings.Repeat(want.preauthorize+" ", len(resources)))
	}
	same(t, "the PDP's status in the outage", a.journal(client.Filter{Endpoint: scenarios.EndpointAuthz, Subscriber: "outage"})[0].Status, 503)
	same(t, "a pass", a.using("Acme_TempPass_5min").authorize("acme-1", "permit").Source, "temppass")
	a.on("picker").using("TidewaterFiber").signIn("permit").authorize("acme-1", "permit")
}

func TestSlowOnAnyWaitsOnceForAWholeCall(t *testing.T) {
	t.Parallel()
	a := start(t, "any").using("Acme").signIn("slow")
	direct := testkit.AskLater(t, a.base, "slow")
	for _, d := range a.decisions("authorize", "1", "2", "3", "4") {
		same(t, d.Resource, d.outcome(), "permit")
	}
	(<-direct).Expect(t, 200, "<Decision>Permit")
	delays := map[client.DeviceID]float64{}
	for _, entry := range a.journal(client.Filter{Subscriber: "slow"}) {
		delays[entry.Device] += float64(entry.DelayMS)
	}
	same(t, "the app's delay", delays["tv"], 3000)
	same(t, "the delay straight at the PDP", delays[""], 3000)
}

func TestAFaultOnAnyNamesTheAppsOwnChannel(t *testing.T) {
	t.Parallel()
	a := start(t, "any").using("Acme").signIn("permit")
	testkit.Call(t, "POST", a.base+"/_sim/mvpds/AnyProvider/faults", `{when: {resource: Acme-2}, fail: close}`).Expect(t, 201)
	a.authorize("acme-1", "permit")
	a.authorize("acme-2", "network_received_error")
}
