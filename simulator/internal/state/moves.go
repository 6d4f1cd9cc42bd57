package state

import (
	"maps"
	"net/http"
	"slices"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const maxMoves = 1000

// Moves names the sandbox of each device whose calls to the root are served in one. It is never changed.
type Moves map[broker.DeviceID]string

// Moves returns the devices that are now moved.
func (p *Process) Moves() Moves {
	p.mu.RLock()
	defer p.mu.RUnlock()
	return p.moves
}

// SandboxesOf lists the sandboxes that devices are moved to.
func (p *Process) SandboxesOf(moves Moves) []*Instance {
	names := slices.Collect(maps.Values(moves))
	return slices.DeleteFunc(p.Sandboxes(), func(in *Instance) bool { return !slices.Contains(names, in.Site.Sandbox) })
}

// Move sends a device's calls to a sandbox until that is removed, or with no name back to the root.
func (p *Process) Move(id broker.DeviceID, sandbox string) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	to, moves := p.Root, maps.Clone(p.moves)
	delete(moves, id)
	if sandbox != "" {
		to, moves[id] = p.sandboxes[sandbox], sandbox
	}
	switch {
	case to == nil:
		return refuse(http.StatusUnprocessableEntity, "sandbox: there is no sandbox %q: make it with PUT /_sim/sandboxes/{name}", sandbox)
	case len(moves) > maxMoves:
		return limits.TooMany("the limit is 1,000 devices in sandboxes: move some back")
	}
	from, there := p.Root.Snapshot(), to.Snapshot()
	if left := p.sandboxes[p.moves[id]]; left != nil {
		from = left.Snapshot()
	}
	there.Broker.AdoptDevice(id, there.Now(), from.Broker, from.Now())
	p.moves = moves
	return nil
}

// remove ends a sandbox, and sends its devices back to the root. The caller holds the lock.
func (p *Process) remove(sandbox *Instance) {
	sandbox.discard()
	p.moves = maps.Clone(p.moves)
	maps.DeleteFunc(p.moves, func(_ broker.DeviceID, name string) bool { return name == sandbox.Site.Sandbox })
}
