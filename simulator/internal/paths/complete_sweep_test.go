//go:build ci

package paths

import "testing"

func TestAgreesWithTryingEverythingOnManyRules(t *testing.T) {
	t.Parallel()
	if shadowed := compareOnRules(t, 60); shadowed < 10 {
		t.Errorf("only %d rules were shadowed: the scenarios are too easy", shadowed)
	}
}

func TestAgreesWithTryingEverythingOnManyGrantsAndExceptions(t *testing.T) {
	t.Parallel()
	if decided, undecided := compareOnGrantsAndExceptions(t, 40); undecided > decided/20 {
		t.Errorf("%d paths are undecided, and %d decided", undecided, decided)
	}
}
