package clock_test

import (
	"testing"
	"testing/synctest"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/api"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
)

func TestClockAgainstRealTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var c clock.Clock
		start := time.Now()
		// Each change is followed by a real minute.
		for i, step := range []struct {
			change api.ClockChange
			want   time.Duration
		}{
			{api.ClockChange{}, time.Minute},
			{api.ClockChange{Advance: new(scenarios.Duration(time.Hour))}, 62 * time.Minute},
			{api.ClockChange{Freeze: new(true)}, 62 * time.Minute},
			{api.ClockChange{Set: new(start.Add(-time.Hour))}, -time.Hour},
			{api.ClockChange{Freeze: new(false)}, -59 * time.Minute},
		} {
			if err := c.Change(step.change); err != nil {
				t.Fatal(err)
			}
			time.Sleep(time.Minute)
			if got := c.Now().Sub(start); got != step.want {
				t.Errorf("step %d: the clock is at %v, want %v", i, got, step.want)
			}
			if got := time.Until(c.Wire(c.Now().Add(time.Hour))); got != time.Hour {
				t.Errorf("step %d: an hour on the clock is %v on the wire", i, got)
			}
		}
	})
}
