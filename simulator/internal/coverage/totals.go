package coverage

import (
	"slices"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// maxTotals is how many MVPD ids the totals have. Each keeps a scenario in memory.
const maxTotals = 256

// Totals adds up the tallies of a whole process by MVPD id, and outlasts them. The zero value is ready, and
// it is safe for concurrent use.
type Totals struct {
	mu sync.Mutex
	// all are in the order in which their ids came.
	all []Total
	// overflowed is set once an id has found no room.
	overflowed bool
}

// Total is what was taken under one MVPD id, anywhere and at any time.
type Total struct {
	// Scenario is the one that was last loaded under the id. Its paths can so be listed after its sandbox has gone.
	Scenario *scenarios.Scenario
	*Counts
}

// NewTally starts from zero for a scenario as it was loaded.
func (t *Totals) NewTally(scenario *scenarios.Scenario) *Tally {
	t.mu.Lock()
	defer t.mu.Unlock()
	tally := &Tally{loaded: scenario, total: &Counts{}}
	switch i := slices.IndexFunc(t.all, func(total Total) bool { return total.Is(scenario.MVPD.ID) }); {
	case i >= 0:
		t.all[i].Scenario, tally.total = scenario, t.all[i].Counts
	case len(t.all) < maxTotals:
		t.all = append(t.all, Total{scenario, tally.total})
	default:
		t.overflowed = true
	}
	return tally
}

// Is reports whether this is the total of an id, in any letter case.
func (t Total) Is(id scenarios.MVPDID) bool {
	return strings.EqualFold(string(t.Scenario.MVPD.ID), string(id))
}

// All lists the totals. complete is false when the process has had too many ids.
func (t *Totals) All() (all []Total, complete bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.all), !t.overflowed
}
