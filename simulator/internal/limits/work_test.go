package limits_test

import (
	"runtime"
	"runtime/debug"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

func TestAnswersShareALimitThatOneAloneMayPass(t *testing.T) {
	var room limits.Room
	if !room.Hold(0, 1<<20) || !room.Hold(1<<20, 40<<20) || room.Hold(0, 1) {
		t.Error("want room for one oversized answer, and none beside it")
	}
	room.Release(40 << 20)
	if !room.Hold(0, 31<<20) || room.Hold(0, 2<<20) || !room.Hold(0, 1<<20) {
		t.Error("want room for exactly 32 MiB, with nothing counted for a refusal")
	}
}

func TestGaugeCountsWhatIsAliveAndNoGarbage(t *testing.T) {
	const limit = 256 << 20
	before := debug.SetMemoryLimit(limit)
	gauge := limits.NewGauge()
	debug.SetMemoryLimit(before)

	ballast := make([]byte, limit/4*3)
	runtime.GC()
	if percent := gauge.Percent(); percent < 75 || gauge.Fits(limit/3) {
		t.Errorf("at %d%%, a third fits beside three quarters", percent)
	}
	runtime.KeepAlive(ballast)
	if !gauge.Fits(limit / 3) {
		t.Error("a third does not fit once the ballast is garbage")
	}
}
