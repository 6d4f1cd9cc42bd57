package main

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"strings"
	"testing"
)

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
