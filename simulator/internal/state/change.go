package state

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const maxNamedChanges = 100

// Change is an edit of one part of a scenario.
type Change struct {
	// What names the part, such as "subscriber alice".
	What string
	// Apply derives the changed scenario.
	Apply func(*scenarios.Scenario) (*scenarios.Scenario, error)
	// Undone, when set, reports whether the part is back to what was loaded.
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
	scenario, err := change.Apply(old.Scenario)
	if err != nil {
		return nil, err
	}
	next := *old
	next.Scenario, next.Faults = scenario, old.Faults.Rearm(scenario)
	same := func(what string) bool { return strings.EqualFold(what, change.What) }
	switch {
	case change.Undone != nil && change.Undone(old.loaded.Scenario, scenario):
		next.Changes = slices.DeleteFunc(slices.Clone(old.Changes), same)
	case len(old.Changes) < maxNamedChanges && !slices.ContainsFunc(old.Changes, same):
		next.Changes = append(slices.Clip(old.Changes), change.What)
	}
	mvpds := slices.Clone(snapshot.MVPDs)
	mvpds[snapshot.index(id)] = &next
	return &next, in.swap(snapshot.with(mvpds))
}
