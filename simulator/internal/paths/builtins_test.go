package paths_test

import (
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// everydayBuiltins are those that most users start from. The tag ci adds all others.
func everydayBuiltins() []string { return []string{"default", "any"} }

func TestPathsOfBuiltins(t *testing.T) { testBuiltins(t, everydayBuiltins()) }

func testBuiltins(t *testing.T, names []string) {
	t.Parallel()
	for _, name := range names {
		t.Run(name+" for a broker", func(t *testing.T) {
			t.Parallel()
			testBuiltinForBroker(t, name)
		})
		t.Run(name+" for an app", func(t *testing.T) {
			t.Parallel()
			p := newAppPlayer(t, name, client.AppPaths)
			for _, path := range p.paths {
				if path.Undecided {
					t.Errorf("%s is undecided, so --fail-under 100 cannot pass: %s", path.ID, path.Why)
				}
			}
			p.takeAllAsApp(client.AppPaths)
		})
	}
}

func testBuiltinForBroker(t *testing.T, name string) {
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
}
