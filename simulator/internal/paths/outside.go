package paths

import (
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// ForOutsidePDP lists the paths of a scenario's decisions, for a PDP that is not the simulator. It
// leaves out faults and fresh logins, so a path has a setup only if its answer depends on one.
func ForOutsidePDP(scenario *scenarios.Scenario) []client.Path {
	return newSurvey(served{scenario: scenario}, thorough()).paths
}

// Representatives returns one subscriber of each group that no rule and no check can tell apart. It
// reports false if the search reached its bound before the last subscriber.
func Representatives(scenario *scenarios.Scenario) (all []subscribers.Subscriber, complete bool) {
	for v := range newSearch(served{scenario: scenario}, thorough()).viewers() {
		if v.Subscriber == nil {
			return all, true
		}
		all = append(all, *v.Subscriber)
	}
	return all, false
}
