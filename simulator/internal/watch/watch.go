package watch

import (
	"cmp"
	"errors"
	"log/slog"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	// Polling sees what notifications miss: replaced files, swapped symbolic links, and bind mounts that deliver no events.
	interval = 200 * time.Millisecond
	// restless is after how many polls files that keep changing are loaded all the same.
	restless = 5
	// loggedMistakes keeps one slip in every row of a file from burying the rest of the log.
	loggedMistakes = 20
)

// Watch hands the scenarios to apply after each change of their files, until stop is closed.
// A source that fails to load is logged, and keeps its last good scenario.
func (s *Sources) Watch(stop <-chan struct{}, logger *slog.Logger, apply func([]*scenarios.Scenario)) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var previous survey
	for waited := 0; ; {
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
		now := s.survey(previous)
		switch {
		case !now.differs:
			waited = 0
		// A file that is being written may be valid and half there, so it must stand still for one poll.
		case waited < restless && !now.equal(previous):
			waited++
		default:
			waited = 0
			s.reload(now, logger, apply)
		}
		previous = now
	}
}

// survey is how the sources look on disk.
type survey struct {
	expanded [][]string
	// listings has the names in each folder.
	listings []string
	stamps   map[string]stamp
	differs  bool
}

func (v survey) equal(other survey) bool {
	return maps.Equal(v.stamps, other.stamps) && slices.EqualFunc(v.expanded, other.expanded, slices.Equal)
}

func (s *Sources) survey(previous survey) survey {
	v := survey{listings: make([]string, len(s.names)), expanded: slices.Clone(s.expanded), stamps: map[string]stamp{}}
	for i, name := range s.names {
		// A folder that is empty or gone for now keeps its files, which are then reported missing.
		v.listings[i] = listingOf(name)
		// Expanding reads the files, to see what they include, so it waits for a change.
		if v.listings[i] != "" && (previous.listings == nil || previous.differs || v.listings[i] != previous.listings[i]) {
			if paths, err := scenarios.Expand(name); err == nil {
				v.expanded[i], v.differs = paths, v.differs || !slices.Equal(paths, s.expanded[i])
			}
		}
		for _, path := range v.expanded[i] {
			if s.files[path] == nil {
				v.stamps[path] = stampOf(path)
				continue
			}
			for opened, before := range s.files[path].read {
				v.stamps[opened] = stampOf(opened)
				v.differs = v.differs || v.stamps[opened] != before
			}
		}
	}
	return v
}

// listingOf is empty for anything but a folder that has entries.
func listingOf(name string) string {
	// Opening a pipe would wait for its writer.
	if info, err := os.Stat(name); err != nil || !info.IsDir() {
		return ""
	}
	entries, _ := os.ReadDir(name)
	var names strings.Builder
	for _, entry := range entries {
		names.WriteString(entry.Name() + "/")
	}
	return names.String()
}

func (s *Sources) reload(v survey, logger *slog.Logger, apply func([]*scenarios.Scenario)) {
	s.expanded = v.expanded
	paths := slices.Concat(s.expanded...)
	maps.DeleteFunc(s.files, func(path string, _ *source) bool { return !slices.Contains(paths, path) })
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if file := s.files[path]; file == nil || file.changed(v) {
			report(logger, s.load(path))
		}
	}
	s.acceptEdits(logger, slices.DeleteFunc(paths, func(path string) bool { return s.files[path].edited == nil }))
	apply(s.Scenarios())
}

// acceptEdits serves each edit whose MVPD id is free. An id stays with the file that has it.
func (s *Sources) acceptEdits(logger *slog.Logger, paths []string) {
	// All at once first, since two files may have swapped their ids.
	together := slices.Clone(s.fixed)
	for _, file := range s.files {
		if latest := cmp.Or(file.edited, file.scenario); latest != nil {
			together = append(together, latest)
		}
	}
	distinct := scenarios.Distinct(together) == nil
	for _, path := range paths {
		file := s.files[path]
		if file.edited == nil {
			continue // the path is served twice
		}
		others := slices.DeleteFunc(s.Scenarios(), func(other *scenarios.Scenario) bool { return other == file.scenario })
		if err := scenarios.Distinct(append(others, file.edited)); err != nil && !distinct {
			report(logger, err)
			continue
		}
		file.accept()
	}
}

func (f *source) changed(v survey) bool {
	for opened, before := range f.read {
		if v.stamps[opened] != before {
			return true
		}
	}
	return false
}

func report(logger *slog.Logger, err error) {
	mistakes, _ := errors.AsType[scenarios.Mistakes](err)
	for _, mistake := range mistakes[:min(len(mistakes), loggedMistakes)] {
		logger.Error("not reloaded; the last good scenario keeps serving", "mistake", mistake.String())
	}
	if len(mistakes) > loggedMistakes {
		logger.Error("there are more mistakes; mvpdsim validate lists them")
	}
}
