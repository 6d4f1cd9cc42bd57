package watch

import (
	"errors"
	"log/slog"
	"maps"
	"slices"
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
	var previous stamps
	for waited := 0; ; {
		select {
		case <-stop:
			return
		case <-ticker.C:
		}
		now, changed := s.survey()
		switch {
		case !changed:
			waited = 0
		// A file that is being written may be valid and half there, so it must stand still for one poll.
		case waited < restless && !maps.Equal(now, previous):
			waited++
		default:
			waited = 0
			for _, err := range append(s.refresh(now), s.acceptEdits()...) {
				report(logger, err)
			}
			apply(s.Scenarios())
		}
		previous = now
	}
}

// survey stamps all that has been listed or read, and reports whether any of it has changed since.
func (s *Sources) survey() (now stamps, changed bool) {
	now = stamps{}
	look := func(before stamps) {
		for path := range before {
			if _, seen := now[path]; !seen {
				now[path] = stampOf(path)
			}
		}
		changed = changed || before.differ(now)
	}
	look(s.listed)
	for _, file := range s.files {
		look(file.read)
	}
	return now, changed
}

// acceptEdits serves each edit whose MVPD id is free. An id stays with the file that has it.
func (s *Sources) acceptEdits() (clashes []error) {
	// All at once first, since two files may have swapped their ids.
	together := slices.Clone(s.fixed)
	for _, file := range s.files {
		if file.latest != nil {
			together = append(together, file.latest)
		}
	}
	distinct := scenarios.Distinct(together) == nil
	for _, file := range s.files {
		if file.latest == file.scenario {
			continue
		}
		others := slices.DeleteFunc(s.Scenarios(), func(other *scenarios.Scenario) bool { return other == file.scenario })
		if err := scenarios.Distinct(append(others, file.latest)); err != nil && !distinct {
			clashes = append(clashes, err)
		} else {
			file.scenario = file.latest
		}
	}
	return clashes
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
