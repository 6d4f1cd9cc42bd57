package coverage_test

import (
	"runtime"
	"testing"
	"weak"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/coverage"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

func TestCache(t *testing.T) {
	cache := coverage.NewCache()
	scenario, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny + "faults: [{fail: http}]"))
	testkit.Must(t, err)
	list := func(s *scenarios.Scenario) *client.Path {
		list, err := cache.List(t.Context(), paths.Subject{Scenario: s, Faults: scenario.Faults}, client.BrokerPaths)
		if err != nil {
			t.Fatal(err)
		}
		return &list[0]
	}
	first := list(scenario)
	if list(scenario.WithoutFaults(func(scenarios.Fault) bool { return true })) != first {
		t.Error("removing the scenario's own fault started a search")
	}
	changed, err := scenario.WithSubscriber("newcomer", []byte("{}"))
	if err != nil || list(changed) == first {
		t.Errorf("a new subscriber started no search: %v", err)
	}
	directory := weak.Make(changed.Subscribers)
	runtime.GC()
	if directory.Value() != nil {
		t.Error("the cache keeps an old snapshot alive")
	}
	runtime.KeepAlive(cache)
}
