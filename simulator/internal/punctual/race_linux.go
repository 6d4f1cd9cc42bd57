//go:build race

package punctual

import "syscall"

// tellRaceDetector says that a read follows the write that it got, as [syscall.Read] does. Tests with
// client and server in one process rely on that.
func tellRaceDetector(fd uintptr) { _, _ = syscall.Read(int(fd), nil) }
