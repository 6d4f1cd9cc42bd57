package state

import (
	"context"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/journal"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

const (
	maxMVPDs        = 100
	maxNamedChanges = 100
)

// Instance is one simulator: the root, or a sandbox.
type Instance struct {
	Site    exchange.Site
	Journal *journal.Journal
	// Running ends when the simulator or the sandbox does.
	Running context.Context
	// Demo is the script that a sandbox was made to play, if any.
	Demo atomic.Pointer[Demo]

	process  *Process
	snapshot atomic.Pointer[Snapshot]
	stop     context.CancelFunc
	lease    lease
	findings *audit.History

	// mu is held from reading a snapshot to storing the next.
	mu sync.Mutex
	// origin is what a reset goes back to.
	origin []*scenarios.Scenario
}

func (p *Process) newInstance(sandbox string, origin []*scenarios.Scenario) *Instance {
	in := &Instance{Site: exchange.Site{PublicURL: p.PublicURL, Sandbox: sandbox}, Journal: journal.New(p.JournalSize), process: p, origin: origin}
	in.findings = p.Findings.Sandbox(sandbox)
	in.Running, in.stop = context.WithCancel(context.Background())
	in.Reset()
	return in
}

// Snapshot returns the current snapshot. A request takes it once, and sees no other.
func (in *Instance) Snapshot() *Snapshot { return in.snapshot.Load() }

// Reset goes back to the state at creation, with the files as they were last loaded. Requests under way
// finish with the state that they began with, and leave no trace in the new one.
func (in *Instance) Reset() {
	in.mu.Lock()
	defer in.mu.Unlock()
	r := in.newRun()
	var mvpds []*HostedMVPD
	for _, scenario := range in.origin {
		mvpds = append(mvpds, r.newMVPD(scenario, nil))
	}
	in.snapshot.Store(r.snapshotOf(mvpds))
	in.Journal.Restart(r.journalWriter)
}

// Put adds a scenario, or replaces the one of its id. That keeps the logins, and drops changes and counters.
func (in *Instance) Put(scenario *scenarios.Scenario) (m *HostedMVPD, created bool, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	old, _ := in.Snapshot().MVPD(scenario.MVPD.ID)
	if old == nil && len(in.Snapshot().MVPDs) >= maxMVPDs {
		return nil, false, limits.TooMany("the limit is 100 scenarios in one simulator or sandbox: delete one")
	}
	m = in.Snapshot().newMVPD(scenario, old)
	in.replace(old, m)
	return m, old == nil, nil
}

// Delete removes a scenario, and its logins.
func (in *Instance) Delete(id scenarios.MVPDID) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	old, err := in.Snapshot().MVPD(id)
	if err == nil {
		in.replace(old)
	}
	return err
}

// Change edits a part of an MVPD's scenario, and keeps its logins and counters. The subscriber is empty unless the part is one.
func (in *Instance) Change(id scenarios.MVPDID, part string, subscriber subscribers.ID, apply Edit) (*HostedMVPD, error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	old, err := in.Snapshot().MVPD(id)
	if err != nil {
		return nil, err
	}
	m := *old
	if m.Scenario, err = apply(old.Scenario); err != nil {
		return nil, err
	}
	m.Faults = old.Faults.Rearm(m.Scenario)
	name := part
	if subscriber != "" {
		name += " " + string(subscriber)
	}
	same := func(other string) bool { return strings.EqualFold(other, name) }
	_, wasLoaded := m.Loaded.Subscribers.ByID(subscriber)
	switch _, exists := m.Scenario.Subscribers.ByID(subscriber); {
	case subscriber != "" && !wasLoaded && !exists: // it was added, and is now removed again
		m.Changes = slices.DeleteFunc(slices.Clone(old.Changes), same)
	case len(old.Changes) < maxNamedChanges && !slices.ContainsFunc(old.Changes, same):
		m.Changes = append(slices.Clip(old.Changes), name)
	}
	in.replace(old, &m)
	return &m, nil
}

// Edit derives a changed scenario.
type Edit func(*scenarios.Scenario) (*scenarios.Scenario, error)

// replace stores a snapshot that has next in the place of old, or at the end if old is nil. The caller holds the lock.
func (in *Instance) replace(old *HostedMVPD, next ...*HostedMVPD) {
	s := in.Snapshot()
	before, after := s.MVPDs, []*HostedMVPD(nil)
	if i := slices.Index(s.MVPDs, old); i >= 0 {
		before, after = s.MVPDs[:i], s.MVPDs[i+1:]
	}
	in.snapshot.Store(s.snapshotOf(slices.Concat(before, next, after)))
}
