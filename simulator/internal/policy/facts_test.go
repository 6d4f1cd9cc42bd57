package policy_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

func TestAnItemsIDIsNeverTakenForAnotherChannel(t *testing.T) {
	scenario, err := scenarios.Loader{}.Upload([]byte(`{version: 1, mvpd: {id: Tiny}, channels: {"101": {network: Local}, Cinema: {content: {film: {}}}}}`))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][3]string{{"101", "Cinema", "Cinema"}, {"101", "Local", "101"}, {"101", "Unlisted", "101"}, {"film", "101", "film"}} {
		if facts, _ := policy.Describe(scenario, c[0], c[1], nil); facts.Resource.ID != c[2] {
			t.Errorf("the item %s of %s is decided as %s, want %s", c[0], c[1], facts.Resource.ID, c[2])
		}
	}
}
