package main

import (
	"io/fs"
	"os"
	"path"
	"runtime"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
)

// respectMemoryLimit makes the garbage collector work harder as a container's limit nears.
// Go would otherwise let the heap double, and the kernel end the process. It returns that limit, or 0.
func respectMemoryLimit() int64 {
	limit, limited := cgroupMemoryLimit(os.DirFS("/"))
	if !limited {
		return 0
	}
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(limit / 5 * 4)
	}
	return limit
}

// cgroupMemoryLimit returns the lowest limit of the process's control group and those above it.
func cgroupMemoryLimit(root fs.FS) (lowest int64, limited bool) {
	// Version 1 writes "no limit" as a number near the largest.
	const unlimited = 1 << 60
	lowest = unlimited
	memberships, _ := fs.ReadFile(root, "proc/self/cgroup") // other systems have none
	for line := range strings.Lines(string(memberships)) {
		_, rest, _ := strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(rest, ":")
		mount, file := "sys/fs/cgroup", "memory.max"
		if slices.Contains(strings.Split(controllers, ","), "memory") {
			mount, file = "sys/fs/cgroup/memory", "memory.limit_in_bytes"
		} else if controllers != "" {
			continue
		}
		// A container may know its group by the host's name, and yet see it at the top of the mount.
		for group = path.Clean("/" + group); ; group = path.Dir(group) {
			text, _ := fs.ReadFile(root, path.Join(mount, group, file))
			if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
				lowest = min(lowest, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return lowest, lowest < unlimited
}

// releaseLoadingMemory gives back at once what parsing a large scenario took, which an idle process would keep for minutes.
func releaseLoadingMemory() {
	const worthACollection = 16 << 20
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	if stats.HeapSys > worthACollection {
		debug.FreeOSMemory()
	}
}
