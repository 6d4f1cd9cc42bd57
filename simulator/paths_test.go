package simulator_test

import (
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestPathsOfBuiltins(t *testing.T) {
	for _, name := range scenarios.Builtins() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := newPathPlayer(t, name)
			for _, path := range p.paths {
				if path.Undecided || path.Reachable == (path.Why != "") {
					t.Errorf("%s: reachable %t, because %q", path.ID, path.Reachable, path.Why)
				}
			}
			p.takeAll()

			p.reset()
			const omitted = "reason:unknown-subscriber"
			for _, path := range p.reachable() {
				if path.ID != omitted {
					p.take(path)
				}
			}
			if got := p.coverage(); !slices.Equal(got.Missed, []client.PathID{omitted}) || got.Percent >= 100 {
				t.Errorf("without %s, coverage is %v%% and misses %v", omitted, got.Percent, got.Missed)
			}
		})
	}
}
