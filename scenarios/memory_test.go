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

// checkMemoryLimit holds that a.yaml, which may name big.csv, is refused with little room and loads with more.
func checkMemoryLimit(t *testing.T, scenario, csv, blamed string) {
	t.Helper()
	folder(t, "a.yaml", scenario, "big.csv", csv)
	_, err := withRoom(12).Load("a.yaml")
	if err == nil || !strings.HasPrefix(err.Error(), blamed+": loading it would pass the memory limit of ") {
		t.Errorf("with little room: %v", err)
	}
	if _, err := withRoom(200).Load("a.yaml"); err != nil {
		t.Errorf("with room enough: %v", err)
	}
}

func TestALoadThatCannotFitIsRefusedAndOneThatCanIsNot(t *testing.T) {
	checkMemoryLimit(t, header+"subscriber_files: big.csv\n", "id,name\n"+numbered(20_000, "s%d,"+strings.Repeat("n", 1000)+"\n"), "big.csv")
}

func TestAnOrdinaryScenarioLoadsHoweverLittleMemoryIsLeft(t *testing.T) {
	text, _ := scenarios.Builtin("default")
	if _, err := (scenarios.Loader{MemoryLimit: 1}).Read("stdin", strings.NewReader(string(text))); err != nil {
		t.Error(err)
	}
}
