package container_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestAModuleOutsideTheCheckoutFollowsTheDocs(t *testing.T) {
	t.Parallel()
	image(t)
	checkout, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	page, err := os.ReadFile(filepath.Join(checkout, "docs", "testing.md"))
	if err != nil {
		t.Fatal(err)
	}
	lines := regexp.MustCompile("(?s)```gomod\n(.*?)```").FindSubmatch(page)
	if lines == nil {
		t.Fatal("the page has no gomod block")
	}

	dir := t.TempDir()
	module := filepath.Join(dir, "mybroker")
	if err := os.CopyFS(module, os.DirFS("testdata/outside")); err != nil {
		t.Fatal(err)
	}
	if err := os.Symlink(checkout, filepath.Join(dir, "mvpdsim")); err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(module, "go.mod"), "module example.com/mybroker\n\ngo 1.26.0\n\n"+string(lines[1]), 0o644)
	goTool := func(args ...string) string {
		command := exec.CommandContext(t.Context(), "go", args...)
		command.Dir, command.Env = module, append(os.Environ(), "GOWORK=off")
		return output(t, command)
	}
	goTool("mod", "tidy")
	said := goTool("test", "-count=1", "-v", "./...")
	for _, test := range []string{"TestInAContainer", "TestInProcess"} {
		if !strings.Contains(said, "--- PASS: "+test) {
			t.Errorf("%s did not pass:\n%s", test, said)
		}
	}
}
