//go:build ci

package paths

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// It searches within the bounds of a running simulator.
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
	paths := listAll(scenario)
	games := 0
	for _, p := range paths {
		if p.Undecided {
			t.Fatalf("%s: %s", p.ID, p.Why)
		}
		if p.Reachable && strings.HasPrefix(string(p.ID), OfRule) {
			games++
		}
	}
	if games != 972 {
		t.Errorf("%d games can be reached", games)
	}
}
