package fault

import (
	"time"

	"golang.org/x/sys/unix"
)

// sinceLastData is never too long, so that no delay is cut short. The kernel counts in ticks, and a tick can be late.
func sinceLastData(socket uintptr) time.Duration {
	var tick unix.Timespec
	info, err := unix.GetsockoptTCPInfo(int(socket), unix.IPPROTO_TCP, unix.TCP_INFO)
	if err != nil || info.Last_data_recv == 0 || unix.ClockGetres(unix.CLOCK_MONOTONIC_COARSE, &tick) != nil {
		return 0
	}
	return max(0, time.Duration(info.Last_data_recv)*time.Millisecond-2*time.Duration(tick.Nano()))
}
