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
	stdin  io.Reader
	names  []string
	fixed  []*scenarios.Scenario
	// expanded holds the paths of each name, and listed how the names looked just before.
	expanded map[string][]string
	listed   stamps
	// files has each of those paths once, in order.
	files []*source
}

type source struct {
	path string
	// scenario is the last good one, or nil for a new file that has never loaded.
	scenario *scenarios.Scenario
	// latest differs from it while another scenario has its MVPD's id.
	latest *scenarios.Scenario
	// read holds every file that the last load opened, as it was just before.
	read stamps
}

// Load reads every source, and reports the mistakes of all. The name - stands for stdin.
// The fixed scenarios follow the sources' own.
func Load(names []string, fixed []*scenarios.Scenario, stdin io.Reader, loader scenarios.Loader) (*Sources, error) {
	s := &Sources{loader: loader, stdin: stdin, names: names, fixed: slices.Clone(fixed), expanded: map[string][]string{}, listed: stamps{}}
	failures := s.refresh(nil)
	for _, file := range s.files {
		file.scenario = file.latest
	}
	var mistakes scenarios.Mistakes
	for _, err := range append(failures, scenarios.Distinct(s.Scenarios())) {
		more, _ := errors.AsType[scenarios.Mistakes](err)
		mistakes = append(mistakes, more...)
	}
	if mistakes != nil {
		return nil, mistakes
	}
	// Opening a pipe waits for a writer, and would stop all reloading.
	s.loader.RegularFilesOnly = true
	return s, nil
}

// Scenarios returns the last good scenario of each source, in order, each once.
func (s *Sources) Scenarios() (all []*scenarios.Scenario) {
	for _, file := range s.files {
		if file.scenario != nil {
			all = append(all, file.scenario)
		}
	}
	return append(all, s.fixed...)
}

// refresh lists the names again, and loads the files that are new or have changed. It returns each step's error, or nil.
func (s *Sources) refresh(now stamps) (failures []error) {
	known := s.files
	s.files = nil
	for _, name := range s.names {
		failures = append(failures, s.expand(name))
		for _, path := range s.expanded[name] {
			atPath := func(file *source) bool { return file.path == path }
			if slices.ContainsFunc(s.files, atPath) {
				continue
			}
			file := &source{path: path}
			if i := slices.IndexFunc(known, atPath); i >= 0 {
				file = known[i]
			}
			if file.read == nil || file.read.differ(now) {
				failures = append(failures, s.load(file))
			}
			s.files = append(s.files, file)
		}
	}
	return failures
}

// expand lets a folder that is empty or gone for now keep its files, which are then reported missing.
func (s *Sources) expand(name string) (err error) {
	s.listed[name] = stampOf(name)
	if s.expanded[name] == nil {
		s.expanded[name], err = scenarios.Expand(name)
	} else if paths, _ := scenarios.Expand(name); len(paths) > 0 && paths[0] != name {
		s.expanded[name] = paths
	}
	return err
}

func (s *Sources) load(file *source) (err error) {
	_, wasFile := file.read[file.path]
	file.read = stamps{}
	if file.path == "-" {
		file.latest, err = s.loader.Read("stdin", s.stdin)
		return err
	}
	loader := s.loader
	loader.OnRead = func(opened string) { file.read[opened] = stampOf(opened) }
	scenario, err := loader.Load(file.path)
	if wasFile && len(file.read) == 0 {
		loader.OnRead(file.path)
		return scenarios.Mistakes{{File: file.path, Message: "the file is gone"}} // and a built-in of its name must not stand in
	}
	if err == nil {
		file.latest = scenario
	}
	return err
}
