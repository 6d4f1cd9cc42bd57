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
	// Text is what Apply parses.
	Text []byte
	// Apply derives the changed scenario, and gives the length of the part as JSON.
	Apply func(*scenarios.Scenario) (changed *scenarios.Scenario, size int, err error)
}

// Change edits an MVPD's scenario, and keeps its logins and counters. It returns the new snapshot.
func (in *Instance) Change(id scenarios.MVPDID, change Change) (*HostedMVPD, error) {
	done, err := in.process.throttle(change.Text)
	if err != nil {
		return nil, err
	}
	defer done()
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
	next, key, memory := *old, strings.ToLower(change.What), memoryFor(size+len(change.What))
	next.Scenario, next.Faults = scenario, old.Faults.Rearm(scenario)
	next.changeCost = &cost{
		bytes:       old.changeCost.bytes + memory - old.changeSizes[key],
		subscribers: max(0, scenario.Subscribers.Len()-old.loaded.Subscribers.Len()),
	}
	if old.changeSizes[key] == 0 && len(old.Changes) < maxNamedChanges {
		next.Changes = append(slices.Clip(old.Changes), change.What)
	}
	mvpds := slices.Clone(snapshot.MVPDs)
	mvpds[snapshot.index(id)] = &next
	if err := in.swap(snapshot.with(mvpds)); err != nil {
		return nil, err
	}
	next.changeSizes[key] = memory
	return &next, nil
}
