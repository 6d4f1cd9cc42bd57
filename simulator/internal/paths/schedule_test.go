//go:build ci

package paths

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// The cache searches within the bounds of a running simulator.
func TestASeasonOfBlackoutsLeavesNoPathUndecided(t *testing.T) {
	t.Parallel()
	path, err := sheettest.Write(t.TempDir(), sheettest.Size{Channels: 300, Games: 972, Accounts: 100_000})
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := scenarios.Loader{}.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	paths, err := NewCache().List(t.Context(), Subject{scenario, scenario.Faults, true}, client.BrokerPaths)
	games := 0
	for _, p := range paths {
		if p.Undecided {
			t.Fatalf("%s: %s", p.ID, p.Why)
		}
		if p.Reachable && strings.HasPrefix(string(p.ID), ofRule) {
			games++
		}
	}
	if err != nil || games != 972 {
		t.Errorf("%d games can be reached: %v", games, err)
	}
}
