package yamldoc

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// HasExtension reports whether a name ends in .yaml, .yml or .json.
func HasExtension(path string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".json"}, strings.ToLower(filepath.Ext(path)))
}

// Folder returns the documents of a folder in name order, but for those that another of them includes.
// Of files that include each other it keeps the first, so that reading it reports the cycle.
func Folder(dir string, limits Limits) ([]string, error) {
	listing, err := os.ReadDir(dir)
	if err != nil {
		return nil, Mistakes{{File: dir, Message: withoutPath(err).Error()}}
	}
	var paths []string
	for _, entry := range listing {
		path := filepath.Join(dir, entry.Name())
		// Editors keep their lock and swap files under a leading dot.
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() && HasExtension(path) && entry.Name()[0] != '.' {
			paths = append(paths, path)
		}
	}
	included := map[string]bool{}
	var follow func(path string)
	follow = func(path string) {
		for _, part := range includedBy(path, limits) {
			if identity := identityOf(part); !included[identity] {
				included[identity] = true
				follow(part)
			}
		}
	}
	for _, path := range paths {
		if self := identityOf(path); len(paths) > 1 && !included[self] {
			follow(path)
			delete(included, self)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return included[identityOf(path)] }), nil
}

// includeBlock is the key at the start of a line, with the lines that belong to it.
var includeBlock = regexp.MustCompile(`(?m)^include *:.*(?:\n(?:[-\s\]#].*|$))*`)

// includedBy returns the files that one includes itself. What is wrong with it is left for reading it to report.
func includedBy(path string, limits Limits) (included []string) {
	data, _ := (&Files{RegularOnly: true}).Read(path, limits.Bytes)
	if data, _ = text.Decode(data); !bytes.Contains(data, []byte("include")) {
		return nil
	}
	// The block alone is quicker to read than a large file, and can be read while the rest has a mistake.
	for _, source := range [][]byte{includeBlock.Find(data), data} {
		if root, ok := (&Reader{Format: &Format{}, Limits: limits}).Parse(source, ""); ok && root.Has("include") {
			for _, name := range root.Key("include").node.items() {
				included = append(included, pathFrom(filepath.Dir(path), name.text))
			}
			break
		}
	}
	return included
}
