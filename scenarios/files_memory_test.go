package scenarios_test

import (
	"os"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestAFileThatCannotFitInMemoryIsRefused(t *testing.T) {
	folder(t, "a.yaml", "version: 1\nmvpd: {id: A}\nsubscriber_files: big.csv\n", "big.csv", "id\n")
	if err := os.Truncate("big.csv", 250<<20); err != nil {
		t.Fatal(err)
	}
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(400 << 20))
	_, err := scenarios.Loader{}.Load("a.yaml")
	if err == nil || !strings.Contains(err.Error(), "a.yaml:3:19: cannot read big.csv: loading it takes at least 562 MiB, and the memory limit is 400 MiB") {
		t.Errorf("got %v", err)
	}
}
