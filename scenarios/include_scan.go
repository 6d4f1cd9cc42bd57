package scenarios

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"
)

// withoutIncluded drops the files that another includes. Of files that include each other it keeps the first,
// so that loading reports the cycle.
func withoutIncluded(paths []string) []string {
	includes := map[string][]string{}
	// reach adds to the set all that a file includes, itself or through others.
	var reach func(path string, reached map[string]bool)
	reach = func(path string, reached map[string]bool) {
		if _, known := includes[path]; !known {
			includes[path] = includedBy(path)
		}
		for _, included := range includes[path] {
			if identity := identityOf(included); !reached[identity] {
				reached[identity] = true
				reach(included, reached)
			}
		}
	}
	dropped := map[string]bool{}
	for _, path := range paths {
		if self := identityOf(path); len(paths) > 1 && !dropped[self] {
			reach(path, dropped)
			delete(dropped, self)
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return len(dropped) > 0 && dropped[identityOf(path)] })
}

var (
	includeKey = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`include["']?\s*:`) })
	// includeBlock is the key at the start of a line, with the lines that belong to it.
	includeBlock = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?m)^include *:.*(?:\n(?:[-\s\]#].*|$))*`) })
)

// includedBy returns the files that one includes itself. What is wrong with it is left for loading to report.
func includedBy(path string) (included []string) {
	data, err := new(files).read(path, maxScenarioBytes)
	if err == nil {
		data, err = toUTF8(data)
	}
	if err != nil || !includeKey().MatchString(data) {
		return nil
	}
	// The block alone is quicker to read than a large file, and can be read while the rest has a mistake.
	for _, text := range []string{includeBlock().FindString(data), data} {
		var document struct{ Include yaml.Node }
		if estimateValues(text) > maxValues || yaml.NewDecoder(strings.NewReader(text)).Decode(&document) != nil || document.Include.IsZero() {
			continue
		}
		for _, name := range itemsOf(&document.Include) {
			if name.Alias != nil {
				name = name.Alias
			}
			if path := pathFrom(filepath.Dir(path), name.Value); isFile(path) {
				included = append(included, path)
			}
		}
		break
	}
	return included
}
