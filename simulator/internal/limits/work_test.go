package limits_test

import (
	"context"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

func TestOnlyLargeWorkWaits(t *testing.T) {
	work := limits.NewWork()
	left, leave := context.WithCancel(t.Context())
	leave()
	end, err := work.Begin(left, 2*limits.LargestBody)
	testkit.Must(t, err)
	if _, err := work.Begin(left, 2000); err != nil {
		t.Errorf("an ordinary request had to wait: %v", err)
	}
	if _, err := work.Begin(left, 20_000); err == nil {
		t.Error("a large request went on beside the largest")
	}
	end()
	end()
	_, err = work.Begin(left, limits.LargestBody)
	testkit.Must(t, err)
}
