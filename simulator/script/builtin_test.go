package script_test

import (
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

func TestBuiltinScriptsHold(t *testing.T) {
	t.Parallel()
	for _, name := range scenarios.Builtins() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			scenario, err := scenarios.Loader{}.Load(name)
			if err != nil {
				t.Fatal(err)
			}
			if !slices.ContainsFunc(scenario.Script, func(step scenarios.Step) bool { return step.Expect != nil }) {
				t.Fatal("it needs a script that checks its claims")
			}
			mustPass(t, sharingKey(t), scenario)
		})
	}
}

// A presenter rehearses on the simulator that the room will see.
func TestDemosHoldTwiceOnOneRunningSimulator(t *testing.T) {
	t.Parallel()
	player := script.Player{URL: keytest.Start(t).URL}
	for _, name := range []string{"demo-reauthz", "demo-upgrade", "demo-reauthz", "demo-upgrade"} {
		scenario, err := scenarios.Loader{}.Load(name)
		if err != nil {
			t.Fatal(err)
		}
		mustPass(t, player, scenario)
	}
}
