package paths_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

func TestPathsThatNeedADeviceAreUndecided(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, pathsLineup+"rules: [{name: r, when: {device: tv}, then: {decision: Deny}}]\nfaults: [{name: f, when: {device: tv}, fail: http}]")
	for _, id := range []client.PathID{"rule:r", "fault:f"} {
		if path := p.path(id); !path.Undecided {
			t.Errorf("%s is called unreachable: %s", id, path.Why)
		}
	}
}
