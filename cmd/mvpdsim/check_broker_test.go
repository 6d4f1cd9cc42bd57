package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/check"
)

// The tag ci adds a whole run of each.
func TestExampleAdaptersReadEachDecision(t *testing.T) {
	t.Parallel()
	checkExampleAdapters(t, "--only", "permit,deny,deny-obligations,upgrade,unknown-obligation,results")
}

func checkExampleAdapters(t *testing.T, flags ...string) {
	for _, command := range [][]string{{"go", "run", "./go"}, {"python3", "-B", "python/adapter.py"}, {"node", "node/adapter.js"}} {
		t.Run(command[0], func(t *testing.T) {
			t.Parallel()
			if _, err := exec.LookPath(command[0]); err != nil {
				t.Skip(command[0], "is not installed")
			}
			common := []string{"check", "broker", "--timeout", "1s", "--fail-on", "should", "--keys", sharedKeys(t)}
			cmd := exec.Command("mvpdsim", slices.Concat(common, flags, []string{"--"}, command)...)
			cmd.Dir = filepath.Join(repositoryRoot, "examples", "adapters")
			output, err := cmd.CombinedOutput()
			if err != nil || strings.Contains(string(output), "an earlier question wanted") {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func TestCheckBrokerPostsToAnAdapter(t *testing.T) {
	t.Parallel()
	adapter := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var q check.Question
		if err := json.NewDecoder(r.Body).Decode(&q); err != nil || len(q.Resources) != 1 {
			fmt.Fprintf(w, `{"id": %d, "unsupported": true}`, q.ID)
			return
		}
		if response, err := http.Get(r.Header.Get("Mvpdsim-Url") + "/authz?mrss=TmV3cw&uuID=" + url.QueryEscape(q.Token)); err == nil {
			response.Body.Close()
		}
		fmt.Fprintf(w, `{"id": %d, "results": [{"outcome": "deny"}]}`, q.ID)
	}))
	defer adapter.Close()
	output, err := exec.Command("mvpdsim", "check", "broker", "--keys", sharedKeys(t), "--only", "request", "--adapter", strings.Replace(adapter.URL, "//", "//me:secret@", 1)).CombinedOutput()
	if err == nil || !strings.Contains(string(output), "Wanted the viewer's address 192.0.2.4") || strings.Contains(string(output), "secret") {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestInterruptedCheckEndsTheAdapter(t *testing.T) {
	t.Parallel()
	var output transcript
	cmd := exec.Command("mvpdsim", "check", "broker", "--keys", sharedKeys(t), "--", "sh", "-c", "sleep 600 & echo started >&2; wait")
	// Wait returns only once no process holds the output.
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	eventually(func() bool { return strings.Contains(output.String(), "started") })
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	ended := make(chan int, 1)
	go func() {
		_ = cmd.Wait() // the exit code says it all
		ended <- cmd.ProcessState.ExitCode()
	}()
	if !eventually(func() bool { return len(ended) > 0 }) || <-ended != exitFailed || !strings.Contains(output.String(), "interrupted") {
		t.Errorf("the check or a child of its adapter has not ended as it should:\n%s", &output)
	}
}

func TestDialectFileInEachShape(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		"---\nsign: both\nstrict: true\n",
		"# theirs\r\ndialect:\r\n  sign: both\r\n",
		"{\n\t\"sign\": \"both\"\n}",
		`{"dialect": {"sign": "both"}}`,
		"version: 1\nmvpd: {id: Theirs}\ndialect: {sign: both}\n",
	} {
		got, err := readDialect(writeFile(t, filepath.Join(t.TempDir(), "dialect.yaml"), text))
		if err != nil || got.Dialect.Sign != scenarios.SignBoth {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
