package main

import (
	"strings"
	"testing"
)

func TestAMissedTargetIsCounted(t *testing.T) {
	var out strings.Builder
	b := &bench{out: &out}
	b.report("a", 0.55, atLeast(0.55), "")
	b.report("b", 1.03, within(2), "")
	b.report("c", 0.29, atLeast(0.3), "")
	b.report("d", 9, target{}, "")
	if b.missed != 2 || strings.Count(out.String(), "MISSED") != 2 {
		t.Errorf("%d missed in\n%s", b.missed, &out)
	}
}
