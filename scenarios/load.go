package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

// Mistake is one thing wrong in a scenario or in a file that it names. It has a File, a Line, a Column and a Message.
// Line and Column count from 1, and are 0 for a mistake that has no place, such as a missing file.
type Mistake = yamldoc.Mistake

// Mistakes is the error of a failed load or change: a slice of every [Mistake], in file order.
type Mistakes = yamldoc.Mistakes

// The limits on a file, and on a text that came over the network. Those on one list are the most tags of [document].
var (
	fileLimits   = yamldoc.Limits{Bytes: 16 << 20, Values: 3_000_000, Aliased: 2_000_000, AliasedItems: 30_000_000}
	uploadLimits = yamldoc.Limits{Bytes: 1 << 20, Values: 250_000, Aliased: 200_000, AliasedItems: 200_000}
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
	r := l.reader(source, filepath.Dir(source))
	if info, err := os.Stat(source); err != nil || info.IsDir() {
		if text, builtin := Builtin(source); builtin {
			return l.load(r, text)
		}
	}
	data, err := r.Files.Read(source, fileLimits.Bytes)
	if errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(source, `./\`) {
		err = fmt.Errorf("there is no such file, and it is an %s", r.UnknownName("built-in scenario", source, slices.Values(Builtins())))
	}
	if err != nil {
		return nil, Mistakes{{File: source, Message: err.Error()}}
	}
	return l.load(r, data)
}

// Read reads YAML or JSON. Messages call it name, and the files that it names are relative to the working directory.
func (l Loader) Read(name string, r io.Reader) (*Scenario, error) {
	data, err := yamldoc.ReadUpTo(r, fileLimits.Bytes)
	if err != nil {
		return nil, Mistakes{{File: name, Message: err.Error()}}
	}
	return l.load(l.reader(name, "."), data)
}

// Upload reads YAML or JSON that came over the network: it can name no file and no outside URL,
// and holds at most 1 MiB and 100,000 subscribers.
func (l Loader) Upload(data []byte) (*Scenario, error) { return l.load(uploadReader(), data) }

func (l Loader) reader(name, dir string) *yamldoc.Reader {
	files := &yamldoc.Files{Dir: dir, OnRead: l.OnRead, RegularOnly: l.RegularFilesOnly}
	return &yamldoc.Reader{Name: name, Format: format, Limits: fileLimits, Files: files}
}

func uploadReader() *yamldoc.Reader {
	return &yamldoc.Reader{Name: "body", Format: format, Limits: uploadLimits}
}

func (l Loader) load(r *yamldoc.Reader, data []byte) (*Scenario, error) {
	at, ok := r.Parse(data, `a scenario starts with "version: 1" and "mvpd: {id: MyCable}"`)
	if !ok {
		return nil, r.Mistakes()
	}
	at = yamldoc.Include[document](at, `an included file holds keys of a scenario, such as "channels"; a sheet goes under channel_files, subscriber_files or rule_files`)
	doc := defaults()
	yamldoc.Decode(at, &doc)
	if r.Halted() {
		return nil, r.Mistakes()
	}
	doc.Seed = *cmp.Or(l.Seed, &doc.Seed)
	return doc.compile(at).unlessFailed(r)
}

func (s *Scenario) unlessFailed(r *yamldoc.Reader) (*Scenario, error) {
	if r.Failed() {
		return nil, r.Mistakes()
	}
	return s, nil
}

// Expand returns the .yaml, .yml and .json files of a folder in name order, but for those that another of them
// includes. It returns anything else as it is.
func Expand(source string) ([]string, error) {
	if info, err := os.Stat(source); err != nil || !info.IsDir() {
		return []string{source}, nil //nolint:nilerr // Load says what is wrong with it
	}
	paths, err := yamldoc.Folder(source, fileLimits)
	switch _, builtin := Builtin(source); {
	case err != nil || len(paths) > 0:
		return paths, err
	case builtin:
		return []string{source}, nil
	case yamldoc.HasExtension(source):
		return nil, Mistakes{{File: source, Message: "this is a folder with no scenario in it: if it is a mount, check the path on the host, since Docker makes a folder for a missing file"}}
	}
	return nil, Mistakes{{File: source, Message: "the folder has no .yaml, .yml or .json file"}}
}

// Distinct checks that scenarios which are to be served together have different MVPD ids.
func Distinct(all []*Scenario) error {
	var mistakes Mistakes
	first := map[string]*Scenario{}
	for _, s := range all {
		if other := first[fold(s.MVPD.ID)]; other != nil {
			message := fmt.Sprintf("the MVPD id %q is already used by %s: give each scenario its own", s.MVPD.ID, other.Source)
			mistakes = append(mistakes, Mistake{File: s.idAt.File, Line: s.idAt.Line, Column: s.idAt.Column, Message: message})
		}
		first[fold(s.MVPD.ID)] = s
	}
	if mistakes != nil {
		return mistakes
	}
	return nil
}
