package main

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// A real search takes a minute to give up, so a server stands in with its answer.
func TestUndecidedPathsCountAgainstTheThreshold(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		count           int64
		threshold, says string
		status          int
	}{
		{0, "100", "counting 1 undecided path, coverage is 1 of 2, under the 100% of --fail-under", exitFailed},
		{0, "50.1", "under the 50.1%", exitFailed},
		{0, "50", "undecided rule:hard: out of time", 0},
		{3, "100", "undecided, but taken rule:hard", 0},
	} {
		score := client.Score{Reachable: 1, Taken: 1, Percent: 100}
		coverage := client.Coverage{Score: score, MVPDs: []client.MVPDCoverage{{MVPD: "A", Score: score, Paths: []client.CoveredPath{
			{Path: client.Path{ID: "reason:entitled", Reachable: true}, Count: 1},
			{Path: client.Path{ID: "rule:hard", Undecided: true, Why: "out of time"}, Count: c.count},
		}}}}
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			_ = json.NewEncoder(w).Encode(coverage) // the command would report it
		}))
		cmd := exec.CommandContext(t.Context(), "mvpdsim", "coverage", "--url", server.URL, "--fail-under", c.threshold)
		output, err := cmd.CombinedOutput()
		server.Close()
		if cmd.ProcessState.ExitCode() != c.status || !strings.Contains(string(output), c.says) {
			t.Errorf("%+v: %v\n%s", c, err, output)
		}
	}
}
