package scenarios_test

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// withRoom returns a loader that may take the process so much further.
func withRoom(mebibytes int64) scenarios.Loader {
	debug.FreeOSMemory()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return scenarios.Loader{MemoryLimit: int64(stats.Sys-stats.HeapReleased) + mebibytes<<20}
}

func numbered(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

// longLists returns rows whose lists differ, so that none is shared.
func longLists(rows int) string {
	var text strings.Builder
	for i := range rows {
		fmt.Fprintf(&text, "s%d,%s\n", i, strings.Repeat("c;", 40_000+i))
	}
	return text.String()
}

func TestALoadThatCannotFitIsRefusedAndOneThatCanIsNot(t *testing.T) {
	const head, withCSV = "version: 1\nmvpd: {id: A}\n", "subscriber_files: big.csv\n"
	for name, c := range map[string]struct{ scenario, csv, blamed string }{
		"YAML":             {head + "subscribers:\n" + numbered(60_000, "- id: s%d\n"), "", "a.yaml"},
		"JSON":             {`{"version": 1, "mvpd": {"id": "A"}, "channels": {` + numbered(60_000, `"c%d": {},`) + `"last": {}}}`, "", "a.yaml"},
		"many rows":        {head + withCSV, "id\n" + numbered(400_000, "s%d\n"), "big.csv"},
		"a few long lists": {head + withCSV + "channels: {c: {}}\n", "id,channels\n" + longLists(40), "big.csv"},
		"a long file":      {head + withCSV, "id,name\n" + numbered(20_000, "s%d,"+strings.Repeat("n", 1000)+"\n"), "big.csv"},
		"a growing text":   {head + withCSV, "id,name\n" + numbered(5000, "s%d,"+strings.Repeat("\x80", 1000)+"\n"), "big.csv"},
	} {
		t.Run(name, func(t *testing.T) {
			folder(t, "a.yaml", c.scenario, "big.csv", c.csv)
			_, err := withRoom(12).Load("a.yaml")
			if err == nil || !strings.HasPrefix(err.Error(), c.blamed+": loading it would pass the memory limit of ") {
				t.Errorf("with little room: %v", err)
			}
			if _, err := withRoom(200).Load("a.yaml"); err != nil {
				t.Errorf("with room enough: %v", err)
			}
		})
	}
}

func TestAnOrdinaryScenarioLoadsHoweverLittleMemoryIsLeft(t *testing.T) {
	text, _ := scenarios.Builtin("default")
	if _, err := (scenarios.Loader{MemoryLimit: 1}).Read("stdin", strings.NewReader(string(text))); err != nil {
		t.Error(err)
	}
}
