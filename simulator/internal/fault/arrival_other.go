//go:build !linux

package fault

import "time"

// sinceLastData is not known on this system.
func sinceLastData(uintptr) time.Duration { return 0 }
