package main

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestTheDocsTableTestTakesEveryPath(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("needs python3")
	}
	blocks, _ := blocksOf(readFile(t, "../../docs/coverage.md"))
	i := slices.IndexFunc(blocks, func(b block) bool { return b.language == "python" })
	if i < 0 {
		t.Fatal("the page has no Python")
	}
	dir := t.TempDir()
	writeFile(t, filepath.Join(dir, "table.py"), blocks[i].text)
	sim := startServer(t, writeFile(t, filepath.Join(dir, "my.yaml"), `version: 1
mvpd: {id: Mine}
channels: {News: {}, Cinema: {}}
subscribers: [{id: ann, channels: News}]
rules: [{when: {requestor: acme}, then: {decision: Permit, obligations: "urn:example:badge"}}]
faults:
  - {fail: reset}
  - {fail: garbage, as_written: true}
  - {fail: indeterminate, as_written: true}
  - {when: {endpoint: saml}, fail: login-failed}
  - {fail: rotate-refresh-token}
  - {when: {endpoint: broker.authorize}, fail: http}
`))
	play := func(script string) (string, error) {
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script, "sh", sim.url)
		cmd.Dir = dir
		output, err := cmd.CombinedOutput()
		return string(output), err
	}
	if output, err := play(`mvpdsim paths my.yaml --json | python3 table.py "$1"; mvpdsim coverage --url "$1" --fail-under 100`); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	if output, err := play(`mvpdsim paths my.yaml --json | sed 's/"Permit"/"Deny"/' | python3 table.py "$1"`); err == nil || !strings.Contains(output, "AssertionError") {
		t.Errorf("a wrong promise gives %v\n%s", err, output)
	}
}
