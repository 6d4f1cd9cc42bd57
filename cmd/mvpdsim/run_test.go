package main

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestRunWaitsForEachKeyAndEndsCleanlyOnInterrupt(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	scenario := writeFile(t, filepath.Join(dir, "talk.yaml"), "version: 1\nmvpd: {id: A}\nscript: [{advance: 1h}, {advance: 2h}, {advance: 3h}]\n")
	report := filepath.Join(dir, "report.xml")
	var output transcript
	cmd := exec.CommandContext(t.Context(), "mvpdsim", "run", scenario, "--step", "--junit", report)
	cmd.Stdout, cmd.Stderr = &output, &output
	keys, err := cmd.StdinPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	if _, err := io.WriteString(keys, "\n"); err != nil || !eventually(func() bool { return strings.Contains(output.String(), "by 2h") }) {
		t.Fatalf("one key does not lead to the second step: %v\n%s", err, &output)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait() // the status is checked below
	if text := output.String(); cmd.ProcessState.ExitCode() != exitFailed || strings.Contains(text, "by 3h") || !strings.Contains(text, "mvpdsim: interrupted") {
		t.Errorf("%v after\n%s", cmd.ProcessState, text)
	}
	if text := readFile(t, report); !strings.Contains(text, `tests="4" failures="0" errors="1"`) || !strings.Contains(text, "interrupted") {
		t.Errorf("the report is\n%s", text)
	}
}
