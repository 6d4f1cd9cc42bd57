package state

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/journal"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/metrics"
)

const maxMVPDs = 100

// ErrGone is the error of a change to a sandbox that was removed meanwhile.
var ErrGone = errors.New("the sandbox has just been removed")

// Instance is one simulator: the root, or a sandbox.
type Instance struct {
	exchange.Host

	process  *Process
	snapshot atomic.Pointer[Snapshot]
	account  *limits.Account
	stop     func()
	lease    lease

	mu sync.Mutex
	// origin is what a reset goes back to.
	origin []Loaded
	gone   bool
}

// newInstance leaves it to the caller to enter the costs in the ledger.
func (p *Process) newInstance(sandbox string, origin []Loaded) *Instance {
	stopping := make(chan struct{})
	in := &Instance{process: p, origin: origin, account: p.journals.Account(), stop: sync.OnceFunc(func() { close(stopping) })}
	in.Host = exchange.Host{
		Site:  exchange.Site{PublicURL: p.config.PublicURL, Sandbox: sandbox},
		Clock: &clock.Clock{}, Journal: journal.New(in.account, p.config.JournalSize), Metrics: metrics.New(p.named),
		Keys: p.config.Keys, Logger: p.config.Logger, Bodies: &p.bodies, Work: p.work, Gate: p.gate, Stopping: stopping,
	}
	in.snapshot.Store(in.firstSnapshot())
	return in
}

func (in *Instance) firstSnapshot() *Snapshot {
	mvpds := make([]*HostedMVPD, len(in.origin))
	for i, loaded := range in.origin {
		mvpds[i] = in.newMVPD(loaded, nil)
	}
	return Snapshot{Broker: broker.New(in.process.stored.Account(), in.process.config.Backchannel)}.with(mvpds)
}

// Snapshot returns the current snapshot.
func (in *Instance) Snapshot() *Snapshot { return in.snapshot.Load() }

// swap makes next the current snapshot, and frees what only the old one held. The caller holds the lock.
func (in *Instance) swap(next *Snapshot) error {
	if in.gone {
		return ErrGone
	}
	old := in.Snapshot()
	if err := in.process.ledger.exchange(old.costs(), next.costs()); err != nil {
		return err
	}
	in.snapshot.Store(next)
	old.closeAllBut(next)
	return nil
}

func (w *Snapshot) closeAllBut(next *Snapshot) {
	if w.Broker != next.Broker {
		w.Broker.Close()
	}
	for _, m := range w.MVPDs {
		if !slices.ContainsFunc(next.MVPDs, func(kept *HostedMVPD) bool { return kept.account == m.account }) {
			m.account.Close()
		}
	}
}

// Put adds a scenario, or replaces the one of its id. That keeps the logins, and drops changes and counters.
func (in *Instance) Put(loaded Loaded) (m *HostedMVPD, created bool, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	snapshot := in.Snapshot()
	mvpds := slices.Clone(snapshot.MVPDs)
	switch i := snapshot.index(loaded.MVPD.ID); {
	case i >= 0:
		m = in.newMVPD(loaded, mvpds[i])
		mvpds[i] = m
	case len(mvpds) >= maxMVPDs:
		return nil, false, LimitError("the limit is 100 scenarios in one simulator or sandbox: delete one")
	default:
		m, created = in.newMVPD(loaded, nil), true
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

// Reset goes back to the state at creation, with the files as they were last loaded.
func (in *Instance) Reset() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if err := in.swap(in.firstSnapshot()); err != nil {
		return err
	}
	in.Clock.Reset()
	in.Journal.Clear()
	in.Metrics.Reset()
	return nil
}
