package paths

import (
	"crypto/sha256"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

// The bounds of the totals: MVPD ids, and paths of all MVPDs together.
const (
	maxTotalMVPDs = 1000
	maxTotalPaths = 100_000
)

// Totals adds up the tallies of a whole process by MVPD id, and outlasts them. It is safe for concurrent use.
type Totals struct {
	// kept has the scenario last loaded under each id, whose paths can so be listed after its sandbox has gone.
	kept *limits.Store[scenarios.MVPDID, *scenarios.Scenario]

	mu sync.Mutex
	// ids are in lower case, in the order in which they came.
	ids []scenarios.MVPDID
	// overflowed is set once an id has found no room.
	overflowed bool
	counters   map[[sha256.Size]byte]*atomic.Int64
}

// NewTotals starts from zero.
func NewTotals() *Totals {
	return &Totals{
		kept:     limits.NewStore[scenarios.MVPDID, *scenarios.Scenario](nil, "scenarios", maxTotalMVPDs),
		counters: map[[sha256.Size]byte]*atomic.Int64{},
	}
}

func lower(id scenarios.MVPDID) scenarios.MVPDID {
	return scenarios.MVPDID(strings.ToLower(string(id)))
}

// Keep notes a scenario that has been put in force.
func (t *Totals) Keep(scenario *scenarios.Scenario) {
	id := scenarios.MVPDID(strings.Clone(string(lower(scenario.MVPD.ID))))
	if t.admit(id) {
		t.kept.Put(id, scenario, time.Time{})
	}
}

func (t *Totals) admit(id scenarios.MVPDID) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	switch {
	case slices.Contains(t.ids, id):
	case len(t.ids) == maxTotalMVPDs:
		t.overflowed = true
		return false
	default:
		t.ids = append(t.ids, id)
	}
	return true
}

// IDs lists, in lower case, the ids of all scenarios that the process has had. complete is false when there were too many.
func (t *Totals) IDs() (ids []scenarios.MVPDID, complete bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	return slices.Clone(t.ids), !t.overflowed
}

// Kept returns the scenario last loaded under an id, or nil if there was none, or no room for it.
func (t *Totals) Kept(id scenarios.MVPDID) *scenarios.Scenario {
	scenario, _ := t.kept.Get(lower(id))
	return scenario
}

// digest keeps no text of a scenario alive.
func digest(mvpd scenarios.MVPDID, key pathKey) [sha256.Size]byte {
	return sha256.Sum256([]byte(string(lower(mvpd)) + " " + key.prefix + key.name))
}

// counter returns a path's total. Past the bound it returns one that nothing reads, so that the path stays missed.
func (t *Totals) counter(mvpd scenarios.MVPDID, key pathKey) *atomic.Int64 {
	id := digest(mvpd, key)
	t.mu.Lock()
	defer t.mu.Unlock()
	total := t.counters[id]
	if total != nil {
		return total
	}
	total = new(atomic.Int64)
	if len(t.counters) < maxTotalPaths {
		t.counters[id] = total
	}
	return total
}

func (t *Totals) countOf(mvpd scenarios.MVPDID, key pathKey) int64 {
	id := digest(mvpd, key)
	t.mu.Lock()
	defer t.mu.Unlock()
	if total := t.counters[id]; total != nil {
		return total.Load()
	}
	return 0
}

// Cover says how often each path was taken under an MVPD's id, anywhere and at any time.
func (t *Totals) Cover(mvpd scenarios.MVPDID, paths []client.Path) client.MVPDCoverage {
	return cover(mvpd, paths, func(path *client.CoveredPath) { path.Count = t.countOf(mvpd, keyOf(path.ID)) })
}
