package main

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

type platform struct{ os, arch string }

func platforms() (all []platform) {
	for _, system := range []string{"darwin", "linux", "windows"} {
		all = append(all, platform{system, "amd64"}, platform{system, "arm64"})
	}
	return all
}

func (p platform) program() string {
	if p.os == "windows" {
		return "mvpdsim.exe"
	}
	return "mvpdsim"
}

func (p platform) format() format {
	if p.os == "windows" {
		return format{".zip", writeZip}
	}
	return format{".tar.gz", writeTarGz}
}

type release struct {
	version, checkout, dist string
	progress                io.Writer
}

// build writes an archive for each platform, and their checksums last: a release without them is unfinished.
func (r release) build(targets []platform) error {
	manual, err := r.manual()
	if err != nil {
		return fmt.Errorf("%w (run this at the top of a checkout)", err)
	}
	if err := os.MkdirAll(r.dist, 0o755); err != nil {
		return err
	}
	var checksums bytes.Buffer
	for _, target := range targets {
		program, err := r.compile(target)
		if err != nil {
			return err
		}
		var archive bytes.Buffer
		folder, format := r.name(target.os+"_"+target.arch), target.format()
		if err := format.write(&archive, folder, append([]member{program}, manual...)); err != nil {
			return err
		}
		if err := r.save(folder+format.extension, archive.Bytes()); err != nil {
			return err
		}
		fmt.Fprintf(&checksums, "%x  %s\n", sha256.Sum256(archive.Bytes()), folder+format.extension)
	}
	return r.save(r.name("SHA256SUMS"), checksums.Bytes())
}

func (r release) name(suffix string) string {
	return "mvpdsim_" + strings.TrimPrefix(r.version, "v") + "_" + suffix
}

func (r release) save(name string, data []byte) error {
	path := filepath.Join(r.dist, name)
	if err := os.WriteFile(path, data, 0o644); err != nil {
		return err
	}
	_, err := fmt.Fprintln(r.progress, path)
	return err
}

func (r release) compile(target platform) (member, error) {
	dir, err := os.MkdirTemp("", "mvpdsim-release-")
	if err != nil {
		return member{}, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, target.program())
	command := exec.Command("go", "build", "-trimpath", "-buildvcs=false", "-ldflags", "-s -w -X main.version="+r.version, "-o", path, "./cmd/mvpdsim")
	command.Dir = r.checkout
	// The builder's own settings must not reach the result. With an empty GOFLAGS, a value saved by `go env -w` would apply.
	command.Env = append(os.Environ(), "GOOS="+target.os, "GOARCH="+target.arch,
		"CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0", "GOWORK=off", "GOFLAGS=-mod=readonly")
	if output, err := command.CombinedOutput(); err != nil {
		return member{}, fmt.Errorf("building for %s/%s: %w\n%s", target.os, target.arch, err, output)
	}
	data, err := os.ReadFile(path)
	return member{target.program(), 0o755, data}, err
}

// manual reads the README and the docs, in name order.
func (r release) manual() (all []member, err error) {
	checkout := os.DirFS(r.checkout)
	for _, root := range []string{"README.md", "docs"} {
		err := fs.WalkDir(checkout, root, func(path string, entry fs.DirEntry, err error) error {
			// Editors and file managers leave their own files under a leading dot.
			if err != nil || entry.IsDir() || strings.Contains(path, "/.") {
				return err
			}
			data, err := fs.ReadFile(checkout, path)
			all = append(all, member{path, 0o644, data})
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}
