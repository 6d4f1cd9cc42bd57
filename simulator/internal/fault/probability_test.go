//go:build ci

package fault_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestProbabilityIsTheShareOfRequestsThatFail(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"faults: [{probability: 0.2, fail: http}]\nseed: 7")
	if failed := strings.Count(faultFates(t, sim.URL, "alice", 10_000), "x"); failed < 1800 || failed > 2200 {
		t.Errorf("%d of 10,000 failed", failed)
	}
}
