// Package watch loads the scenarios that a simulator is started with, and loads them again when their files change.
package watch

import (
	"errors"
	"io"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Sources are the files, folders and built-in names that scenarios come from.
type Sources struct {
	loader scenarios.Loader
	names  []string
	fixed  []*scenarios.Scenario
	// expanded holds the files of each name, as they were last listed.
	expanded [][]string
	files    map[string]*source
}

type source struct {
	// scenario is the last good one, or nil for a new file that has never loaded.
	scenario *scenarios.Scenario
	// edited has loaded since, and takes its place as soon as no other scenario has its MVPD's id.
	edited *scenarios.Scenario
	// read holds every file that the last load opened, as it was just before.
	read map[string]stamp
}

func (f *source) accept() { f.scenario, f.edited = f.edited, nil }

const standardInput = "-"

// Load reads every source, and reports the mistakes of all. The name - stands for stdin.
// The fixed scenarios follow the sources' own.
func Load(names []string, fixed []*scenarios.Scenario, stdin io.Reader, loader scenarios.Loader) (*Sources, error) {
	s := &Sources{loader: loader, names: names, fixed: slices.Clone(fixed), expanded: make([][]string, len(names)), files: map[string]*source{}}
	var mistakes scenarios.Mistakes
	note := func(err error) {
		if more, ok := errors.AsType[scenarios.Mistakes](err); ok {
			mistakes = append(mistakes, more...)
		}
	}
	for i, name := range names {
		var err error
		s.expanded[i], err = scenarios.Expand(name)
		note(err)
		for _, path := range s.expanded[i] {
			if path == standardInput && s.files[path] == nil {
				s.files[path] = &source{}
				s.files[path].scenario, err = loader.Read("stdin", stdin)
				note(err)
			} else if s.files[path] == nil {
				note(s.load(path))
				s.files[path].accept()
			}
		}
	}
	note(scenarios.Distinct(s.Scenarios()))
	if mistakes != nil {
		return nil, mistakes
	}
	// Opening a pipe waits for a writer, and would stop all reloading.
	s.loader.RegularFilesOnly = true
	return s, nil
}

// Scenarios returns the last good scenario of each source, in order, each once.
func (s *Sources) Scenarios() (all []*scenarios.Scenario) {
	seen := map[string]bool{}
	for _, paths := range s.expanded {
		for _, path := range paths {
			if file := s.files[path]; file.scenario != nil && !seen[path] {
				all = append(all, file.scenario)
			}
			seen[path] = true
		}
	}
	return append(all, s.fixed...)
}

func (s *Sources) load(path string) error {
	file := s.files[path]
	if file == nil {
		file = &source{}
		s.files[path] = file
	}
	before := file.read
	file.read = map[string]stamp{}
	loader := s.loader
	loader.OnRead = func(opened string) { file.read[opened] = stampOf(opened) }
	scenario, err := loader.Load(path)
	if _, wasFile := before[path]; wasFile && len(file.read) == 0 {
		file.read[path] = stampOf(path)
		return scenarios.Mistakes{{File: path, Message: "the file is gone"}} // and a built-in of its name must not stand in
	}
	if err == nil {
		file.edited = scenario
	}
	return err
}
