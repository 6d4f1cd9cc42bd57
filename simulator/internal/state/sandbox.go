package state

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const maxSandboxes = 1000

// lease tells how long a sandbox has been idle, in real time.
type lease struct {
	lastUsed atomic.Pointer[time.Time]
	busy     atomic.Int64
	timer    *time.Timer
}

// EnterSandbox finds a sandbox for one request, or nil. It is not idle until [Instance.Leave].
func (p *Process) EnterSandbox(name string) *Instance {
	p.mu.RLock()
	defer p.mu.RUnlock()
	sandbox := p.sandboxes[name]
	if sandbox != nil {
		sandbox.lease.busy.Add(1)
	}
	return sandbox
}

// SpellSandbox returns the sandbox's own spelling of a name from a host, which clients write in lower case.
func (p *Process) SpellSandbox(name string) string {
	p.mu.RLock()
	defer p.mu.RUnlock()
	if p.sandboxes[name] != nil {
		return name
	}
	spelt := ""
	for known := range p.sandboxes {
		if strings.EqualFold(known, name) {
			spelt = max(spelt, known)
		}
	}
	return cmp.Or(spelt, name)
}

// Leave ends a request's use of a sandbox.
func (in *Instance) Leave() {
	in.lease.lastUsed.Store(new(time.Now()))
	in.lease.busy.Add(-1)
}

// Expires returns the real time at which a sandbox goes, if nobody uses it.
func (in *Instance) Expires() time.Time {
	if in.lease.busy.Load() > 0 {
		return time.Now().Add(in.process.SandboxIdle)
	}
	return in.lease.lastUsed.Load().Add(in.process.SandboxIdle)
}

// PutSandbox makes a sandbox, in place of any of that name. With no scenario it gets the root's, as
// they were loaded: without the changes that others have made to them.
func (p *Process) PutSandbox(name string, origin []*scenarios.Scenario) (sandbox *Instance, created bool, err error) {
	if len(origin) == 0 {
		for _, m := range p.Root.Snapshot().MVPDs {
			origin = append(origin, m.Loaded)
		}
	}
	sandbox = p.newInstance(strings.Clone(name), origin)
	p.mu.Lock()
	defer p.mu.Unlock()
	old := p.sandboxes[name]
	switch {
	case p.sandboxes == nil:
		return nil, false, refuse(http.StatusNotFound, "the simulator has been closed")
	case old == nil && len(p.sandboxes) >= maxSandboxes:
		return nil, false, limits.TooMany("the limit is 1,000 sandboxes: delete those that are done, or wait for idle ones to expire")
	case old != nil:
		old.discard()
	}
	sandbox.lease.lastUsed.Store(new(time.Now()))
	sandbox.lease.timer = time.AfterFunc(p.SandboxIdle, func() { p.expire(sandbox) })
	p.sandboxes[sandbox.Site.Sandbox] = sandbox
	return sandbox, old == nil, nil
}

// discard ends a sandbox. The caller holds the process's lock.
func (in *Instance) discard() {
	in.lease.timer.Stop()
	in.stop()
	delete(in.process.sandboxes, in.Site.Sandbox)
}

func (p *Process) expire(sandbox *Instance) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.sandboxes[sandbox.Site.Sandbox] != sandbox {
		return
	}
	if rest := time.Until(sandbox.Expires()); rest > 0 {
		sandbox.lease.timer.Reset(rest)
		return
	}
	p.remove(sandbox)
	p.Logger.Info("idle sandbox expired", "sandbox", sandbox.Site.Sandbox)
}

// DeleteSandbox removes a sandbox.
func (p *Process) DeleteSandbox(name string) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	sandbox := p.sandboxes[name]
	if sandbox == nil {
		return refuse(http.StatusNotFound, "there is no sandbox %q", name)
	}
	p.remove(sandbox)
	return nil
}

// Sandboxes lists the sandboxes by name.
func (p *Process) Sandboxes() []*Instance {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return slices.SortedFunc(maps.Values(p.sandboxes), func(a, b *Instance) int { return strings.Compare(a.Site.Sandbox, b.Site.Sandbox) })
}
