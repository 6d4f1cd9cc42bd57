package main

import (
	"testing"
	"testing/fstest"
)

func TestCgroupMemoryLimit(t *testing.T) {
	t.Parallel()
	const v1 = "5:cpu,cpuacct:/docker/x\n4:memory:/docker/x\n0::/\n"
	for name, c := range map[string]struct {
		groups string
		files  map[string]string
		want   int64
	}{
		"no cgroups":        {},
		"v2":                {"0::/\n", map[string]string{"memory.max": "1000\n"}, 1000},
		"v2 unlimited":      {"0::/\n", map[string]string{"memory.max": "max\n"}, 0},
		"v2 lower above":    {"0::/a/b\n", map[string]string{"a/b/memory.max": "900\n", "a/memory.max": "500\n", "c/memory.max": "1\n"}, 500},
		"v1 in a container": {v1, map[string]string{"memory/memory.limit_in_bytes": "700\n"}, 700},
		"v1 on the host":    {v1, map[string]string{"memory/docker/x/memory.limit_in_bytes": "600\n"}, 600},
		"v1 unlimited":      {v1, map[string]string{"memory/memory.limit_in_bytes": "9223372036854771712\n"}, 0},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}}
		for path, text := range c.files {
			root["sys/fs/cgroup/"+path] = &fstest.MapFile{Data: []byte(text)}
		}
		if got, limited := cgroupMemoryLimit(root); limited != (c.want > 0) || limited && got != c.want {
			t.Errorf("%s: got %d, %v; want %d", name, got, limited, c.want)
		}
	}
}
