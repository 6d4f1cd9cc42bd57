package fault

import (
	"math"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// longestDelay keeps sums and the far tail of a distribution from overflowing.
const longestDelay = 365 * 24 * time.Hour

// delay draws the delay of the nth matching request.
func delay(latency scenarios.Latency, d dice, n int64) time.Duration {
	nanoseconds := float64(latency.Fixed)
	switch {
	case latency.Median > 0:
		sigma := math.Log(float64(latency.P99)/float64(latency.Median)) / normalQuantile(0.99)
		nanoseconds = float64(latency.Median) * math.Exp(sigma*normalQuantile(d.roll(n, forDelay)))
	case latency.Max > 0:
		nanoseconds = float64(latency.Min) + float64(latency.Max-latency.Min)*d.roll(n, forDelay)
	}
	return time.Duration(min(nanoseconds, float64(longestDelay)))
}

func normalQuantile(p float64) float64 { return math.Sqrt2 * math.Erfinv(2*p-1) }
