package player_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// The tests of package script play over sockets.
func TestDemosPlayInASandboxWithNoSocket(t *testing.T) {
	sim, err := simulator.New(simulator.Config{Sources: []string{"minimal"}})
	testkit.Must(t, err)
	defer sim.Close()
	transport := actor.Local{Handler: sim}
	root := client.New("http://localhost", client.WithHTTPClient(&http.Client{Transport: transport}))
	for _, name := range []string{"demo-upgrade", "demo-sso", "flaky"} {
		scenario, err := scenarios.Loader{}.Load(name)
		testkit.Must(t, err)
		document, _ := scenarios.Builtin(name)
		sandbox, err := root.CreateSandbox(t.Context(), name, document)
		testkit.Must(t, err)
		testkit.Must(t, sandbox.FreezeClock(t.Context(), true))
		stage := player.New(scenario, sandbox, transport)
		for i, step := range scenario.Script {
			got, err := stage.Play(t.Context(), &scenario.Script[i])
			if err != nil || len(got.Mismatches) > 0 {
				t.Fatalf("%s:%d: %+v, %v", name, step.Line, got, err)
			}
			if name == "demo-upgrade" && step.Authorize != nil && (got.Viewer.Subscriber != "maya" || !strings.HasPrefix(got.Viewer.Device, "maya-")) {
				t.Errorf("line %d is about %+v", step.Line, got.Viewer)
			}
		}
	}
}
