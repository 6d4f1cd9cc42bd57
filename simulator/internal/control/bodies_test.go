package control_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestControlTakesAFaultUnderAnyContentType(t *testing.T) {
	t.Parallel()
	faults := simtest.Start(t, testkit.Tiny).URL + "/_sim/mvpds/Tiny/faults"
	for _, body := range []string{`{"first": 2, "fail": "reset"}`, "first: 2\nfail: reset\n", "faults:\n  - {first: 2, fail: reset}\n"} {
		testkit.Call(t, "POST", faults, body).Expect(t, 201, `"first":2`)
		for _, label := range []string{"application/json", "application/yaml", "application/x-www-form-urlencoded"} {
			testkit.Call(t, "POST", faults, body, "Content-Type: "+label).Expect(t, 201, `"first":2`)
		}
	}
}

func TestControlTakesItsListOfFaultsBack(t *testing.T) {
	t.Parallel()
	faults := simtest.Start(t, testkit.Tiny+"faults: [{latency: 1ms}, {name: down, fail: http}]").URL + "/_sim/mvpds/Tiny/faults"
	saved := testkit.Call(t, "GET", faults, "").Expect(t, 200, `"down"`).Body
	testkit.Call(t, "DELETE", faults, "").Expect(t, 204)
	testkit.Call(t, "POST", faults, saved).Expect(t, 201)
	testkit.Call(t, "GET", faults, "").Expect(t, 200, saved)
}

func TestControlTakesAnEmptyObjectForACopiedSandbox(t *testing.T) {
	t.Parallel()
	testkit.Call(t, "PUT", simtest.Start(t, testkit.Tiny).URL+"/_sim/sandboxes/copy", "{}").Expect(t, 201, `"mvpds":["Tiny"]`)
}

func TestControlAsksForTheUnitOfATTL(t *testing.T) {
	t.Parallel()
	testkit.Call(t, "POST", simtest.Start(t, testkit.Tiny).URL+"/_sim/sso/apple/status", `{"ttl": 60}`).Expect(t, 422, "with a unit")
}

func TestPathsRefuseAMisspeltParameter(t *testing.T) {
	t.Parallel()
	testkit.Call(t, "GET", simtest.Start(t, testkit.Tiny).URL+"/_sim/mvpds/Tiny/paths?fro=app", "").Expect(t, 400, "unknown parameter")
}
