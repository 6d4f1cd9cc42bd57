package state

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/bounded"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/journal"
	"github.com/mvpdsim/mvpdsim/simulator/internal/metrics"
)

const maxMVPDs = 100

// ErrGone is the error of a change to a sandbox that was removed meanwhile.
var ErrGone = errors.New("the sandbox has just been removed")

// Instance is one simulator: the root, or a sandbox.
type Instance struct {
	exchange.Host

	process *Process
	world   atomic.Pointer[World]
	account *bounded.Account
	stop    func()
	lease   lease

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
	in.world.Store(in.firstWorld())
	return in
}

func (in *Instance) firstWorld() *World {
	mvpds := make([]*MVPD, len(in.origin))
	for i, loaded := range in.origin {
		mvpds[i] = in.newMVPD(loaded, nil)
	}
	return World{Broker: broker.New(in.process.stored.Account(), in.process.config.Backchannel)}.with(mvpds)
}

// World returns the current snapshot.
func (in *Instance) World() *World { return in.world.Load() }

// swap makes next the current world, and frees what only the old one held. The caller holds the lock.
func (in *Instance) swap(next *World) error {
	if in.gone {
		return ErrGone
	}
	old := in.World()
	if err := in.process.ledger.exchange(old.costs(), next.costs()); err != nil {
		return err
	}
	in.world.Store(next)
	old.closeAllBut(next)
	return nil
}

func (w *World) closeAllBut(next *World) {
	if w.Broker != next.Broker {
		w.Broker.Close()
	}
	for _, m := range w.MVPDs {
		if !slices.ContainsFunc(next.MVPDs, func(kept *MVPD) bool { return kept.account == m.account }) {
			m.account.Close()
		}
	}
}

// Put adds a scenario, or replaces the one of its id. That keeps the logins, and drops changes and counters.
func (in *Instance) Put(loaded Loaded) (m *MVPD, created bool, err error) {
	in.mu.Lock()
	defer in.mu.Unlock()
	world := in.World()
	mvpds := slices.Clone(world.MVPDs)
	switch i := world.index(loaded.MVPD.ID); {
	case i >= 0:
		m = in.newMVPD(loaded, mvpds[i])
		mvpds[i] = m
	case len(mvpds) >= maxMVPDs:
		return nil, false, LimitError("the limit is 100 scenarios in one simulator or sandbox: delete one")
	default:
		m, created = in.newMVPD(loaded, nil), true
		mvpds = append(mvpds, m)
	}
	return m, created, in.swap(world.with(mvpds))
}

// Delete removes a scenario, and its logins.
func (in *Instance) Delete(id scenarios.MVPDID) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	world := in.World()
	gone, err := world.MVPD(id)
	if err != nil {
		return err
	}
	return in.swap(world.with(slices.DeleteFunc(slices.Clone(world.MVPDs), func(m *MVPD) bool { return m == gone })))
}

// Reset goes back to the state at creation, with the files as they were last loaded.
func (in *Instance) Reset() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if err := in.swap(in.firstWorld()); err != nil {
		return err
	}
	in.Clock.Reset()
	in.Journal.Clear()
	in.Metrics.Reset()
	return nil
}
