package script_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

// A running simulator reads no file, so it must be sent what the sheets hold.
func TestTheRegionalExampleHoldsHereAndOnARunningSimulator(t *testing.T) {
	t.Parallel()
	scenario, err := scenarios.Loader{}.Load("../../examples/regional/regional.yaml")
	if err != nil {
		t.Fatal(err)
	}
	mustPass(t, script.Player{}, scenario)
	mustPass(t, script.Player{URL: keytest.Start(t).URL}, scenario)
}
