package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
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

func TestWindowsGetsAnExeInAZip(t *testing.T) {
	windows := platform{"windows", "arm64"}
	var archive bytes.Buffer
	if err := windows.format().write(&archive, "top", []member{{windows.program(), 0o755, []byte("MZ")}}); err != nil {
		t.Fatal(err)
	}
	unpacked, err := zip.NewReader(bytes.NewReader(archive.Bytes()), int64(archive.Len()))
	if err != nil {
		t.Fatal(err)
	}
	if data, err := fs.ReadFile(unpacked, "top/mvpdsim.exe"); string(data) != "MZ" {
		t.Errorf("got %q (%v)", data, err)
	}
}

func TestOutsideACheckout(t *testing.T) {
	err := release{version: "v1.0.0", checkout: t.TempDir(), dist: t.TempDir(), progress: io.Discard}.build(platforms())
	if err == nil || !strings.Contains(err.Error(), "top of a checkout") {
		t.Errorf("got %v", err)
	}
}

func TestIsVersion(t *testing.T) {
	for text, want := range map[string]bool{
		"v1.2.3": true, "0.10.0-rc.1+nightly": true,
		"": false, "--help": false, "1.2": false, "v1.2.3 -s": false, "v1.2.3-../x": false,
	} {
		if isVersion(text) != want {
			t.Errorf("isVersion(%q) is %t", text, !want)
		}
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
