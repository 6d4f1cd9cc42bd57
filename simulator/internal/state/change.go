package state

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const maxNamedChanges = 100

// Change is an edit of one part of a scenario.
type Change struct {
	// What names the part, such as "subscriber alice".
	What string
	// Apply derives the changed scenario, and gives the length of the part as JSON.
	Apply func(*scenarios.Scenario) (changed *scenarios.Scenario, size int, err error)
	// Undone, when set, reports whether the part is back to what was loaded, and so takes no more memory.
	Undone func(loaded, changed *scenarios.Scenario) bool
}

// Change edits an MVPD's scenario, and keeps its logins and counters. It returns the new snapshot.
func (in *Instance) Change(id scenarios.MVPDID, change Change) (*HostedMVPD, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	snapshot := in.Snapshot()
	old, err := snapshot.MVPD(id)
	if err != nil {
		return nil, err
	}
	scenario, size, err := change.Apply(old.Scenario)
	if err != nil {
		return nil, err
	}
	next, key, memory := *old, strings.ToLower(change.What), limits.MemoryForJSON(size+len(change.What))
	next.Scenario, next.Faults = scenario, old.Faults.Rearm(scenario)
	switch {
	case change.Undone != nil && change.Undone(old.loaded.Scenario, scenario):
		memory = 0
		next.Changes = slices.DeleteFunc(slices.Clone(old.Changes), func(what string) bool { return strings.EqualFold(what, change.What) })
	case old.changeSizes[key] == 0 && len(old.Changes) < maxNamedChanges:
		next.Changes = append(slices.Clip(old.Changes), change.What)
	}
	next.changeCost = &limits.Cost{
		Bytes:       old.changeCost.Bytes + memory - old.changeSizes[key],
		Subscribers: max(0, scenario.Subscribers.Len()-old.loaded.Subscribers.Len()),
	}
	mvpds := slices.Clone(snapshot.MVPDs)
	mvpds[snapshot.index(id)] = &next
	if err := in.swap(snapshot.with(mvpds)); err != nil {
		return nil, err
	}
	next.changeSizes[key] = memory
	if memory == 0 {
		delete(next.changeSizes, key)
	}
	return &next, nil
}
