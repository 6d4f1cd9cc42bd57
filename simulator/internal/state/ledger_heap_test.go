package state

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func TestAnUploadCostsAtLeastTheHeapThatItKeeps(t *testing.T) {
	each := func(count int, format string) string {
		var text strings.Builder
		for n := range count {
			fmt.Fprintf(&text, format, n)
		}
		return text.String()
	}
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC() // pools empty in two steps
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	p := &Process{}
	const head = "version: 1\nmvpd: {id: M}\n"
	// The first upload also builds tables of the format's types, which belong to the process.
	if _, err := p.Upload([]byte(head)); err != nil {
		t.Fatal(err)
	}
	channels := "channels: {" + each(3000, "c%x: ,") + "}\n"
	for name, text := range map[string]string{
		"channels": channels,
		"networks": "channels: {" + each(3000, "c%x: {network: n%[1]x},") + "}",
		"aliases":  "channels: {c: {aliases: [" + each(5000, "A%x,") + "]}}",
		"packages": channels + "packages: {" + each(3000, "p%x: {channels: c%[1]x},") + "}",
		"scattered": "channels: {" + each(3000, "a%x: ,b%[1]x: ,") + "}\npackages: {all: {channels: [" + each(3000, "a%x,") + "]}," +
			each(3000, "p%x: {includes: all, channels: b%[1]x},") + "}",
		"subscribers": "subscribers: [" + each(3000, "{id: s%x},") + "]",
		"rules":       "rules: [" + each(3000, "{name: r%x, then: {ttl: 1s}},") + "]",
		"wildcards":   channels + "rules: [" + each(1000, "{name: r%x, when: {resource: 'c*'}, then: {ttl: 1s}},") + "]",
		"patterns":    "rules: [{name: r, when: {zip: [" + each(5000, "'*%x',") + "]}, then: {ttl: 1s}}]",
		"faults":      "faults: [" + each(1000, "{name: f%x, fail: hang},") + "]",
		"steps":       "script: [" + each(3000, "{say: s%x},") + "]",
	} {
		before := heap()
		loaded, err := p.Upload([]byte(head + text))
		if err != nil {
			t.Errorf("%s: %.300s", name, err)
			continue
		}
		kept := heap() - before
		t.Logf("%s: %d bytes, counted as %d", name, kept, loaded.cost.Bytes)
		if kept > loaded.cost.Bytes {
			t.Errorf("%s take more than is counted", name)
		}
		runtime.KeepAlive(loaded)
	}
}
