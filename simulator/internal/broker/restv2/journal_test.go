package restv2_test

import (
	"net/url"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestTheJournalNamesDeviceClientCodeAndAction(t *testing.T) {
	t.Parallel()
	type fields struct {
		device client.DeviceID
		client client.AppClientID
		code   client.SessionCode
		action client.ErrorAction
	}
	a := start(t, tiny)
	latest := func(endpoint scenarios.Endpoint, want fields) {
		t.Helper()
		entries := a.journal(client.Filter{Endpoint: endpoint})
		e := entries[len(entries)-1]
		same(t, e.Path, fields{e.Device, e.Client, e.Code, e.Action}, want)
	}
	id := client.AppClientID(must(url.ParseQuery(a.register("any")))(t).Get("client_id"))
	latest(scenarios.EndpointRegister, fields{"tv", id, "", ""})
	latest(scenarios.EndpointToken, fields{"tv", id, "", ""})
	a.call("POST", "/o/client/token", "grant_type=client_credentials&client_secret=x&client_id="+string(id)).has(400)
	latest(scenarios.EndpointToken, fields{"tv", id, "", ""})

	s := a.session()
	code := client.SessionCode(s.Code)
	latest(scenarios.EndpointSessions, fields{"tv", id, code, ""})
	a.on("phone").get("profiles/code/" + s.Code).has(200)
	latest(scenarios.EndpointProfiles, fields{"tv", id, code, ""})
	a.get("profiles/code/nothing").has(400)
	latest(scenarios.EndpointProfiles, fields{"tv", id, "NOTHING", "none"})
	a.ask("authorize", "News").has(403)
	latest(scenarios.EndpointAuthorize, fields{"tv", id, "", "authentication"})
	a.browse(s.URL, "bob").returnsToApp()
	latest(scenarios.EndpointBroker, fields{"tv", id, code, ""})
	a.fault(`{"first": 1, "fail": "reset"}`)
	a.authorize("News", "network_received_error")
	latest(scenarios.EndpointAuthorize, fields{"tv", id, "", "retry"})

	succeed(t, a.control.AdvanceClock(t.Context(), 6*time.Hour))
	succeed(t, a.control.FreezeClock(t.Context(), true))
	a.patch(`{"throttle": true}`)
	for range 11 {
		a.get("profiles").has(401)
	}
	latest(scenarios.EndpointProfiles, fields{"tv", id, "", "application-registration"})
	a.get("profiles").has(429)
	latest(scenarios.EndpointProfiles, fields{"tv", id, "", ""})
}
