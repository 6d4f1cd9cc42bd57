//go:build ci

package main

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// TestInstallFromAGitURL finds what the working tree has and a clone lacks, such as an embedded file that git ignores.
func TestInstallFromAGitURL(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("git is not installed")
	}
	dir := t.TempDir()
	origin, clone, bin := filepath.Join(dir, "origin.git"), filepath.Join(dir, "clone"), filepath.Join(dir, "bin")
	run := func(in string, command ...string) {
		t.Helper()
		cmd := exec.Command(command[0], command[1:]...)
		cmd.Dir, cmd.Env = in, append(os.Environ(), "GOBIN="+bin, "GOWORK=off", "GIT_CONFIG_GLOBAL="+os.DevNull)
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %v\n%s", command, err, output)
		}
	}
	git := []string{"git", "--git-dir", origin, "--work-tree", ".", "-c", "user.name=Test", "-c", "user.email=test@example.com"}
	run(dir, "git", "init", "--bare", origin)
	run(repositoryRoot, append(git, "add", "--all")...)
	run(repositoryRoot, append(git, "commit", "--message", "Snapshot")...)
	run(repositoryRoot, append(git, "tag", "v0.7.0")...)
	run(dir, "git", "clone", "file://"+origin, clone)
	run(clone, "go", "install", "-buildvcs=true", "./cmd/mvpdsim")
	if err := errors.Join(os.RemoveAll(clone), os.RemoveAll(origin)); err != nil {
		t.Fatal(err)
	}

	empty, binary := t.TempDir(), filepath.Join(bin, "mvpdsim")
	cmd := exec.Command(binary, "--listen", "127.0.0.1:0")
	cmd.Dir, cmd.Env = empty, []string{}
	if got := mustLaunch(t, cmd).reason(t, "alice", "NewsNow"); got != "entitled" {
		t.Errorf("reason %q", got)
	}
	if left, _ := fs.Glob(os.DirFS(empty), "*"); len(left) > 0 {
		t.Errorf("the server wrote %v", left)
	}
	if output, err := exec.Command(binary, "version").Output(); err != nil || !strings.HasPrefix(string(output), "mvpdsim v0.7.0 ") {
		t.Errorf("version: %s, %v", output, err)
	}
}
