package broker

import (
	"net/netip"
	"testing"
	"time"
)

func TestTheThrottleReplaysThePublishedTimeline(t *testing.T) {
	t.Parallel()
	f, viewer := newFixture(t, ""), netip.MustParseAddr("198.51.100.1")
	passes := func(after time.Duration) bool { return f.Throttle(viewer, f.now.Add(after)) == "" }
	for _, tenths := range []int{0, 3, 6, 9, 12, 13, 14, 15, 16, 17, 18, 21, 22, 24, 26, 28, 31} {
		after := time.Duration(tenths) * time.Second / 10
		same(t, after.String(), passes(after), tenths < 24 || tenths > 28)
	}
	for _, after := range []time.Duration{time.Hour, -time.Hour} {
		same(t, "two calls after "+after.String(), [2]bool{passes(after), passes(after)}, [2]bool{true, false})
	}
	same(t, "another address", f.Throttle(viewer.Next(), f.now), "")
}
