//go:build ci

package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestTheHostsArchiveRunsAndIsReproducible(t *testing.T) {
	if _, err := exec.LookPath("tar"); err != nil {
		t.Skip("tar is not installed")
	}
	host := platform{runtime.GOOS, runtime.GOARCH}
	folder := "mvpdsim_1.2.3-rc.1_" + host.os + "_" + host.arch
	name := folder + host.format().extension
	build := func() (dist string, archive []byte) {
		dist = filepath.Join(t.TempDir(), "dist")
		if err := (release{version: "v1.2.3-rc.1", checkout: "../..", dist: dist, progress: io.Discard}).build([]platform{host}); err != nil {
			t.Fatal(err)
		}
		return dist, read(t, dist, name)
	}
	dist, archive := build()
	if got, want := string(read(t, dist, "mvpdsim_1.2.3-rc.1_SHA256SUMS")), fmt.Sprintf("%x  %s\n", sha256.Sum256(archive), name); got != want {
		t.Errorf("the checksums are %q, want %q", got, want)
	}

	if output, err := exec.Command("tar", "-xf", filepath.Join(dist, name), "-C", dist).CombinedOutput(); err != nil {
		t.Fatalf("tar: %v\n%s", err, output)
	}
	output, err := exec.Command(filepath.Join(dist, folder, host.program()), "version").CombinedOutput()
	if err != nil || !strings.Contains(string(output), "v1.2.3-rc.1") {
		t.Errorf("mvpdsim version: %q (%v)", output, err)
	}
	for _, page := range []string{"README.md", "docs/docker.md"} {
		if !bytes.Equal(read(t, dist, folder, page), read(t, "../..", page)) {
			t.Errorf("%s differs in the archive", page)
		}
	}

	t.Setenv("GOAMD64", "v2")
	t.Setenv("GOFLAGS", "-tags=netgo")
	if _, again := build(); !bytes.Equal(again, archive) {
		t.Error("a second build, with other Go settings, gave other bytes")
	}
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
