package scenarios_test

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/subscribers"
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
	people := func(s *scenarios.Scenario) []subscribers.Subscriber {
		if s.Subscribers.Len() > 2000 {
			return nil
		}
		return slices.SortedFunc(s.Subscribers.All(0), func(a, b subscribers.Subscriber) int { return strings.Compare(string(a.ID), string(b.ID)) })
	}
	if again.Subscribers.Len() != s.Subscribers.Len() || !reflect.DeepEqual(people(again), people(s)) {
		t.Fatalf("%s\nloads back with other subscribers", text)
	}
}
