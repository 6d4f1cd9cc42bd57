package simulator

import (
	"context"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/coverage"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths/search"
)

// Paths lists every reason, rule, obligation and fault of a scenario, each with a request that takes
// it or with why none can. It needs no server, and a scenario always gives the same list.
func Paths(scenario *scenarios.Scenario) []client.Path {
	return PathsOf(scenario, client.BrokerPaths)
}

// PathsOf is [Paths] for any set of paths, such as the outcomes that an app must handle.
func PathsOf(scenario *scenarios.Scenario, set client.PathSet) []client.Path {
	return coverage.List(context.Background(), paths.Subject{Scenario: scenario, Faults: scenario.Faults}, set, search.CommandSteps)
}
