package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// keepHeadroom lets a small heap grow further between collections. Under load Go would collect it many
// times a second, and go through the whole journal each time. It leaves alone a process that has a
// memory limit or its own GOGC.
func keepHeadroom() {
	if os.Getenv("GOGC") == "" && debug.SetMemoryLimit(-1) == math.MaxInt64 {
		adjustHeadroom([]metrics.Sample{{Name: "/gc/heap/live:bytes"}})
	}
}

// adjustHeadroom runs again after each collection.
func adjustHeadroom(live []metrics.Sample) {
	metrics.Read(live)
	debug.SetGCPercent(growthPercent(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*int), adjustHeadroom, live)
}

// growthPercent gives 96 MiB, but at least Go's usual 100% and at most 400%.
func growthPercent(live uint64) int {
	const headroom = 96 << 20
	return int(min(max(100*headroom/max(live, 1), 100), 400))
}
