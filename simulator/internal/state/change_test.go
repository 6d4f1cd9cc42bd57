package state_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestADeletedSubscriberIsNoChange(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	subscriber := sim.URL + "/_sim/mvpds/Tiny/subscribers/new"
	testkit.Call(t, "PUT", subscriber, "{}").Expect(t, 201)
	testkit.Call(t, "DELETE", subscriber, "").Expect(t, 204)
	testkit.Call(t, "GET", sim.URL+"/_sim/mvpds", "").Expect(t, 200, `"changes":[]`)
}

func TestAChangedScenarioKeepsItsScriptWhileThatLoads(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"script: [{say: Hello, authorize: {subscriber: bob, resource: News}}]")
	mvpd := sim.URL + "/_sim/mvpds/Tiny"
	for _, step := range []struct {
		method, path, body string
		hasScript          bool
	}{
		{"PATCH", "/subscribers/bob", `{"status":"suspended"}`, true},
		{"POST", "/faults", `{"fail":"http"}`, true},
		{"DELETE", "/faults", "", true},
		{"PATCH", "/broker", `{"timeout":"1s"}`, true},
		{"DELETE", "/subscribers/alice", "", true},
		{"DELETE", "/subscribers/bob", "", false},
		{"PUT", "/subscribers/bob", "{}", true},
	} {
		testkit.Call(t, step.method, mvpd+step.path, step.body)
		text := testkit.Call(t, "GET", mvpd, "").Expect(t, 200).Body
		if strings.Contains(text, "Hello") != step.hasScript {
			t.Errorf("after %+v: %s", step, text)
		}
		if copied := testkit.Call(t, "PUT", sim.URL+"/_sim/sandboxes/copy", text); copied.Status/100 != 2 {
			t.Errorf("after %+v it does not load: %s", step, copied.Body)
		}
	}
}
