package scenarios_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func load(t testing.TB, source string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Loader{}.Load(source)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func read(t testing.TB, text string) *scenarios.Scenario {
	t.Helper()
	s, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func marshal(t testing.TB, s *scenarios.Scenario) string {
	t.Helper()
	text, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// checkRoundTrip holds that a scenario's JSON loads back to the same text and the same people.
func checkRoundTrip(t testing.TB, s *scenarios.Scenario) {
	t.Helper()
	text := marshal(t, s)
	again := read(t, text)
	if got := marshal(t, again); got != text {
		t.Fatalf("%s\nloads back as\n%s", text, got)
	}
	people := func(s *scenarios.Scenario) (all []string) {
		for subscriber := range s.Subscribers.All(0) {
			text, _ := json.Marshal(subscriber)
			all = append(all, string(text))
		}
		slices.Sort(all)
		return all
	}
	if count := s.Subscribers.Len(); again.Subscribers.Len() != count || count <= 2000 && !slices.Equal(people(again), people(s)) {
		t.Fatalf("%s\nloads back with other subscribers", text)
	}
}

// header is all that a scenario needs.
const header = "version: 1\nmvpd: {id: A}\n"

func mistakesOf(t testing.TB, err error) scenarios.Mistakes {
	t.Helper()
	var mistakes scenarios.Mistakes
	if !errors.As(err, &mistakes) {
		t.Fatalf("got %v, want mistakes", err)
	}
	return mistakes
}

// folder writes files, given as name and text in turn, and makes their folder the working directory.
func folder(t testing.TB, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for file := range slices.Chunk(files, 2) {
		if err := errors.Join(os.MkdirAll(filepath.Dir(file[0]), 0o700), os.WriteFile(file[0], []byte(file[1]), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
}
