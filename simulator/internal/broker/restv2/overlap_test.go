package restv2_test

import (
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// awaitPending returns once a request to an endpoint is waiting.
func (a *app) awaitPending(endpoint scenarios.Endpoint) {
	a.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if entries := a.journal(client.Filter{Endpoint: endpoint}); len(entries) > 0 && entries[len(entries)-1].Pending {
			return
		}
	}
	a.t.Fatalf("no request to %s is waiting", endpoint)
}

func TestADelayedResumeKeepsWhatAnotherGaveMeanwhile(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	s := decode[session](a.call("POST", "sessions", "").has(200))
	a.fault(`{"endpoint": "broker.sessions", "first": 1, "latency": "1s"}`)
	var slow sync.WaitGroup
	slow.Go(func() { a.call("POST", s.URL, "mvpd=Tiny") })
	a.awaitPending(scenarios.EndpointSessions)
	a.call("POST", s.URL, complete).has(200)
	slow.Wait()
	a.get(s.URL).has(200, `"mvpd":"Tiny"`, `"domain":"app.example.com"`, `"redirectUrl":"`+appPage)
}

func TestAHungRefreshKeepsNoOtherCallBeyondItsTimeout(t *testing.T) {
	t.Parallel()
	root := simtest.Start(t).Client
	a := newApp(t, must(root.CreateSandbox(t.Context(), "s", []byte(tiny+"broker: {login: oauth, timeout: 1h}")))(t)).signIn("alice")
	a.advance(2 * time.Hour)
	a.fault(`{"endpoint": "oauth", "fail": "hang"}`)
	var hung sync.WaitGroup
	hung.Go(func() { a.ask("authorize", "News") })
	a.awaitPending(scenarios.EndpointOAuth)
	a.patch(`{"timeout": "50ms"}`)
	a.authorize("Sports", "network_connection_timeout")
	succeed(t, root.DeleteSandbox(t.Context(), "s"))
	hung.Wait()
}
