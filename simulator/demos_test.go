package simulator_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestEveryDemoPlaysToItsEndInASandbox(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"demo-upgrade"}, AdminToken: "sesame", PublicURL: "https://tv.example.com/sim"})
	const token = "Authorization: Bearer sesame"
	var list struct {
		Demos []struct {
			Builtin, MVPD string
			Steps         int
		}
	}
	testkit.Must(t, json.Unmarshal([]byte(testkit.Call(t, "GET", sim.URL+"/_sim/demos", "", token).Expect(t, 200, "demo-outage").Body), &list))
	for _, demo := range list.Demos {
		// The others wait out real delays.
		if demo.Builtin != "" && !strings.HasPrefix(demo.Builtin, "demo-") || demo.Builtin == "demo-outage" {
			continue
		}
		show := sim.URL + "/_sim/demos/show"
		testkit.Call(t, "PUT", show, `{"builtin": "`+demo.Builtin+`", "mvpd": "`+demo.MVPD+`"}`, token)
		for range demo.Steps {
			if step := testkit.Call(t, "POST", show+"/next", "", token).Expect(t, 200); strings.Contains(step.Body, "mismatches") {
				t.Errorf("%+v: %s", demo, step.Body)
			}
		}
		testkit.Call(t, "POST", show+"/next", "", token).Expect(t, 409, "has ended")
	}
	if entries := testkit.Entries(t, sim.Client, client.Filter{}); len(entries) > 0 {
		t.Errorf("the root saw %+v", entries)
	}
}
