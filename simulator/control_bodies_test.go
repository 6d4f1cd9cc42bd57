package simulator_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestControlTakesAFaultUnderAnyContentType(t *testing.T) {
	t.Parallel()
	faults := simtest.Start(t, tinyScenario).URL + "/_sim/mvpds/Tiny/faults"
	for _, body := range []string{`{"first": 2, "fail": "reset"}`, "first: 2\nfail: reset\n", "faults:\n  - {first: 2, fail: reset}\n"} {
		wireCall(t, "POST", faults, body).expect(t, 201, `"first":2`)
		for _, label := range []string{"application/json", "application/yaml", "application/x-www-form-urlencoded"} {
			wireCall(t, "POST", faults, body, "Content-Type: "+label).expect(t, 201, `"first":2`)
		}
	}
}

func TestControlTakesItsListOfFaultsBack(t *testing.T) {
	t.Parallel()
	faults := simtest.Start(t, tinyScenario+"faults: [{latency: 1ms}, {name: down, fail: http}]").URL + "/_sim/mvpds/Tiny/faults"
	saved := wireCall(t, "GET", faults, "").expect(t, 200, `"down"`).body
	wireCall(t, "DELETE", faults, "").expect(t, 204)
	wireCall(t, "POST", faults, saved).expect(t, 201)
	wireCall(t, "GET", faults, "").expect(t, 200, saved)
}

func TestControlTakesAnEmptyObjectForACopiedSandbox(t *testing.T) {
	t.Parallel()
	wireCall(t, "PUT", simtest.Start(t, tinyScenario).URL+"/_sim/sandboxes/copy", "{}").expect(t, 201, `"mvpds":["Tiny"]`)
}
