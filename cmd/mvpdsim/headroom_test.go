package main

import "testing"

func TestGrowthPercent(t *testing.T) {
	t.Parallel()
	for mebibytes, want := range map[uint64]int{0: 400, 24: 400, 48: 200, 96: 100, 4096: 100} {
		if got := growthPercent(mebibytes << 20); got != want {
			t.Errorf("a heap of %d MiB may grow by %d%%, want %d%%", mebibytes, got, want)
		}
	}
}
