package state

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/journal"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const maxMVPDs = 100

// ErrGone is the error of a change to a sandbox that was removed meanwhile.
var ErrGone = errors.New("the sandbox has just been removed")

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

	mu sync.Mutex
	// origin is what a reset goes back to.
	origin []Loaded
	gone   bool
}

func (p *Process) newInstance(sandbox string, origin []Loaded) *Instance {
	in := &Instance{Site: exchange.Site{PublicURL: p.PublicURL, Sandbox: sandbox}, Journal: journal.New(p.JournalSize), process: p, origin: origin}
	in.findings = p.Findings.Sandbox(sandbox)
	in.Running, in.stop = context.WithCancel(context.Background())
	in.snapshot.Store(in.firstSnapshot())
	return in
}

func (in *Instance) firstSnapshot() *Snapshot {
	first := &Snapshot{run: in.newRun()}
	mvpds := make([]*HostedMVPD, len(in.origin))
	for i, loaded := range in.origin {
		mvpds[i] = first.newMVPD(loaded, nil)
	}
	return first.with(mvpds)
}

// Snapshot returns the current snapshot. A request takes it once, and sees no other.
func (in *Instance) Snapshot() *Snapshot { return in.snapshot.Load() }

// swap makes next the current snapshot. The caller holds the lock.
func (in *Instance) swap(next *Snapshot) error {
	if in.gone {
		return ErrGone
	}
	in.snapshot.Store(next)
	return nil
}

// Put adds a scenario, or replaces the one of its id. That keeps the logins, and drops changes and counters.
func (in *Instance) Put(loaded Loaded) (m *HostedMVPD, created bool, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	snapshot := in.Snapshot()
	mvpds := slices.Clone(snapshot.MVPDs)
	switch i := snapshot.index(loaded.MVPD.ID); {
	case i >= 0:
		m = snapshot.newMVPD(loaded, mvpds[i])
		mvpds[i] = m
	case len(mvpds) >= maxMVPDs:
		return nil, false, limits.TooMany("the limit is 100 scenarios in one simulator or sandbox: delete one")
	default:
		m, created = snapshot.newMVPD(loaded, nil), true
		mvpds = append(mvpds, m)
	}
	return m, created, in.swap(snapshot.with(mvpds))
}

// Delete removes a scenario, and its logins.
func (in *Instance) Delete(id scenarios.MVPDID) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	snapshot := in.Snapshot()
	gone, err := snapshot.MVPD(id)
	if err != nil {
		return err
	}
	return in.swap(snapshot.with(slices.DeleteFunc(slices.Clone(snapshot.MVPDs), func(m *HostedMVPD) bool { return m == gone })))
}

// Reset goes back to the state at creation, with the files as they were last loaded. Requests under way
// finish with the state that they began with, and leave no trace in the new one.
func (in *Instance) Reset() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	next := in.firstSnapshot()
	if err := in.swap(next); err != nil {
		return err
	}
	in.Journal.Restart(next.journalWriter)
	return nil
}
