package scenarios

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Loader reads scenarios. The zero value is ready to use. Its errors are [Mistakes].
type Loader struct {
	// Seed, when set, replaces the seed of every scenario.
	Seed *int64
	// OnRead, when set, hears of every file just before it is opened, so that a caller can watch it.
	OnRead func(path string)
	// RegularFilesOnly makes a pipe or a device a mistake, for a caller that must not wait on one.
	RegularFilesOnly bool
}

// Load reads a file or, when there is no file of that name, a built-in scenario.
func (l Loader) Load(source string) (*Scenario, error) {
	if text, builtin := Builtin(source); builtin && !isFile(source) {
		return l.compile(source, string(text), &files{})
	}
	files := l.filesFor(filepath.Dir(source))
	data, err := files.read(source, maxScenarioBytes)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(source, `./\`) {
		err = fmt.Errorf("there is no such file, and it is an %s", newReport("").unknown("built-in scenario", source, slices.Values(Builtins())))
	}
	if err != nil {
		return nil, Mistakes{{File: source, Message: err.Error()}}
	}
	return l.compile(source, data, files)
}

// Read reads YAML or JSON. Messages call it name, and the files that it names are relative to the working directory.
func (l Loader) Read(name string, r io.Reader) (*Scenario, error) {
	data, err := readUpTo(r, 0, maxScenarioBytes)
	if err != nil {
		return nil, Mistakes{{File: name, Message: err.Error()}}
	}
	return l.compile(name, data, l.filesFor("."))
}

func (l Loader) filesFor(dir string) *files {
	return &files{dir: dir, onRead: l.OnRead, regularOnly: l.RegularFilesOnly}
}

// Upload reads YAML or JSON that came over the network: it can name no file and no outside URL,
// and holds at most 1 MiB and 100,000 subscribers.
// It is low-level: see the package's doc.
func (l Loader) Upload(data []byte) (*Scenario, error) {
	return l.compile(uploadName, string(data), nil)
}

// uploadName is the file that mistakes in a request's body are placed in.
const uploadName = "body"

func (l Loader) compile(name, data string, files *files) (*Scenario, error) {
	c := compiler{report: newReport(name), Scenario: &Scenario{Source: name}, files: files}
	if root := c.parse(data, scenarioOpening); root != nil {
		root = c.withLineups(c.withIncludes(root))
		doc := newDocument()
		decode(c.report, place{node: root}, &doc)
		if l.Seed != nil {
			doc.Seed = *l.Seed
		}
		if !c.halted {
			c.compile(&doc, place{node: root})
		}
	}
	c.Warnings = c.listed(c.warnings, "warnings")
	return c.result()
}

func (c *compiler) result() (*Scenario, error) {
	if err := c.err(); err != nil {
		return nil, err
	}
	return c.Scenario, nil
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func hasScenarioExtension(path string) bool {
	return slices.Contains([]string{".yaml", ".yml", ".json"}, fold(filepath.Ext(path)))
}

// Expand returns the .yaml, .yml and .json files of a folder in name order, but for those that another of them
// includes. It returns anything else as it is.
// It is low-level: see the package's doc.
func Expand(source string) ([]string, error) {
	if info, err := os.Stat(source); err != nil || !info.IsDir() {
		return []string{source}, nil //nolint:nilerr // Load says what is wrong with it
	}
	listing, err := os.ReadDir(source)
	if err != nil {
		return nil, Mistakes{{File: source, Message: withoutPath(err).Error()}}
	}
	var paths []string
	for _, entry := range listing {
		path := filepath.Join(source, entry.Name())
		// Editors keep their lock and swap files under a leading dot.
		if hasScenarioExtension(path) && entry.Name()[0] != '.' && isRegular(path) {
			paths = append(paths, path)
		}
	}
	if _, builtin := Builtin(source); len(paths) == 0 && builtin {
		return []string{source}, nil
	}
	if len(paths) == 0 {
		message := "the folder has no .yaml, .yml or .json file"
		if hasScenarioExtension(source) {
			message = "this is a folder with no scenario in it: if it is a mount, check the path on the host, since Docker makes a folder for a missing file"
		}
		return nil, Mistakes{{File: source, Message: message}}
	}
	return withoutIncluded(paths), nil
}

// Distinct checks that scenarios which are to be served together have different MVPD ids.
// It is low-level: see the package's doc.
func Distinct(all []*Scenario) error {
	var mistakes Mistakes
	first := map[string]*Scenario{}
	for _, s := range all {
		if other := first[fold(s.MVPD.ID)]; other != nil {
			m := s.idAt
			m.Message = fmt.Sprintf("the MVPD id %q is already used by %s: give each scenario its own", s.MVPD.ID, other.Source)
			mistakes = append(mistakes, m)
		}
		first[fold(s.MVPD.ID)] = s
	}
	if mistakes != nil {
		return mistakes
	}
	return nil
}
