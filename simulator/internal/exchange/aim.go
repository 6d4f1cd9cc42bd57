package exchange

import "github.com/mvpdsim/mvpdsim/scenarios"

// Aims reports whether the condition of the fault that decided the Effect holds for one requested resource.
func (x *Exchange) Aims(resource scenarios.Facts) bool {
	for i := range x.MVPD.Scenario.Faults {
		if f := &x.MVPD.Scenario.Faults[i]; f.Name == x.Effect.Decisive {
			return f.When.Matches(&x.complete([]scenarios.Facts{resource})[0])
		}
	}
	return false
}
