package simulator_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestARequestThatNoRouteTakesIsJournalledWithTheNearest(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: {endpoint: [authz, broker], fail: http}")
	for call, want := range map[string]string{
		"POST /xacm":                                   "the nearest is POST /xacml",
		"POST /mvpd/tiny/pdp/xacml":                    "the nearest is POST /xacml",
		"GET /api/v2/Demo/profile":                     "the nearest is GET /api/v2/{sp}/profiles",
		"POST /api/v2/Demo/decision/authorize/Tiny":    "the nearest is POST /api/v2/{sp}/decisions/authorize/{mvpd}",
		"POST /api/v2/Demo/decisions/authorize":        "the nearest is POST /api/v2/{sp}/decisions/authorize/{mvpd}",
		"POST /tve/api/v2/Demo/decisions/authorize/Me": "the nearest is POST /api/v2/{sp}/decisions/authorize/{mvpd}",
		"POST /Demo/sessions":                          "the nearest is POST /api/v2/{sp}/sessions",
		"GET /xacml":                                   "takes POST, not GET",
		"POST /mvpd/Tony/xacml":                        "the loaded ones are Tiny",
		"POST /sandbox/gone/xacml":                     `there is no sandbox "gone"`,
	} {
		method, path, _ := strings.Cut(call, " ")
		answer := testkit.Call(t, method, sim.URL+path, "")
		entry := testkit.Entries(t, sim.Client, client.Filter{Endpoint: client.EndpointUnknown, Limit: 1})[0]
		if entry.Path != path || entry.Status != answer.Status || answer.Status/100 != 4 || !strings.Contains(entry.Note, want) {
			t.Errorf("%s got %d, and the entry %+v, want the note %q", call, answer.Status, entry, want)
		}
	}
	testkit.Must(t, sim.Client.ClearJournal(t.Context()))
	for _, path := range []string{"/favicon.ico", "/mvpd/Tiny/favicon.ico", "/apple-touch-icon.png", "/_sim/jornal"} {
		testkit.Call(t, "GET", sim.URL+path, "").Expect(t, 404)
	}
	if entries := testkit.Entries(t, sim.Client, client.Filter{}); len(entries) > 0 {
		t.Errorf("the journal has %+v", entries)
	}
}
