package limits

import (
	"runtime"
	"runtime/debug"
	"testing"
)

func TestAnswersShareALimitThatOneAloneMayPass(t *testing.T) {
	var room room
	if !room.grow(0, 1<<20) || !room.grow(1<<20, 40<<20) || room.grow(0, 1) {
		t.Error("want room for one oversized answer, and none beside it")
	}
	room.release(40 << 20)
	if !room.grow(0, 31<<20) || room.grow(0, 2<<20) || !room.grow(0, 1<<20) {
		t.Error("want room for exactly 32 MiB, with nothing counted for a refusal")
	}
}

func TestGaugeCountsWhatIsAliveAndNoGarbage(t *testing.T) {
	const limit = 256 << 20
	before := debug.SetMemoryLimit(limit)
	gauge := newGauge()
	debug.SetMemoryLimit(before)

	ballast := make([]byte, limit/4*3)
	runtime.GC()
	if percent := gauge.percent(); percent < 75 || gauge.fits(limit/3) {
		t.Errorf("at %d%%, a third fits beside three quarters", percent)
	}
	runtime.KeepAlive(ballast)
	if !gauge.fits(limit / 3) {
		t.Error("a third does not fit once the ballast is garbage")
	}
}
