package paths

import (
	"crypto/sha256"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
)

// maxAddedFaults is how many faults that come and go over the control API are counted.
const maxAddedFaults = 1000

// Tally counts the paths that one MVPD's answers took, and the broker's about it. It is safe for concurrent use.
type Tally struct {
	mvpd scenarios.MVPDID
	// loaded are the scenario's own faults.
	loaded []scenarios.Fault
	totals *Totals

	mu          sync.Mutex
	counters    map[pathKey]*counter
	addedFaults int
}

// counter counts a path here, and in the totals of the process.
type counter struct {
	own   int64
	total *atomic.Int64
}

// pathKey is a path's id in two parts, so that counting joins no strings.
type pathKey struct{ prefix, name string }

func keyOf(id client.PathID) pathKey {
	end := strings.IndexByte(string(id), ':') + 1
	if id[:end] == ofFault {
		return faultKey(string(id[end:]))
	}
	return pathKey{string(id[:end]), string(id[end:])}
}

// faultKey has a digest of the name, which the control API lets be of any length.
func faultKey(name string) pathKey {
	digest := sha256.Sum256([]byte(strings.ToLower(name)))
	return pathKey{ofFault, string(digest[:])}
}

// NewTally starts from zero for a scenario as it was loaded. What it counts is also added to the totals.
func (t *Totals) NewTally(scenario *scenarios.Scenario) *Tally {
	return &Tally{mvpd: scenario.MVPD.ID, loaded: scenario.Faults, totals: t, counters: map[pathKey]*counter{}}
}

// Subject describes the tally's scenario, as it now stands, for [Cache.List].
func (t *Tally) Subject(scenario *scenarios.Scenario, first bool) Subject {
	return Subject{Scenario: scenario, Loaded: t.loaded, First: first}
}

// Waiting counts an exchange's faults at once, since a client that hangs has met them.
func (t *Tally) Waiting(r *exchange.Record) {
	if r.NewEffect != nil {
		t.countFaults(r.MVPD.Scenario, r.NewEffect)
	}
}

// Finished counts an exchange's faults, and the verdicts or outcomes of an answer that its client could read.
func (t *Tally) Finished(r *exchange.Record) {
	t.Waiting(r)
	if r.Entry.Endpoint == scenarios.EndpointAuthz {
		t.countVerdicts(r.Entry.Results)
	}
	for _, outcome := range r.Entry.Outcomes {
		countOutcome(r.MVPDs, outcome)
	}
}

// countOutcome tells the tallies that an outcome counts for, which may be others than the exchange's own.
func countOutcome(mvpds []*exchange.Target, outcome client.AppOutcome) {
	for _, m := range mvpds {
		if t, ok := m.Observer.(*Tally); ok && (outcome.MVPD == "" || outcome.MVPD == t.mvpd) {
			t.mu.Lock()
			t.count(keyOf(outcome.Path))
			t.mu.Unlock()
		}
	}
}

// count is called with the lock held.
func (t *Tally) count(key pathKey) {
	c := t.counters[key]
	if c == nil {
		c = &counter{total: t.totals.counter(t.mvpd, key)}
		t.counters[key] = c
	}
	c.own++
	c.total.Add(1)
}

func (t *Tally) countVerdicts(verdicts []scenarios.Verdict) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range verdicts {
		verdict := &verdicts[i]
		t.count(pathKey{ofReason, string(verdict.Reason)})
		if verdict.Rule != "" {
			t.count(pathKey{ofRule, verdict.Rule})
		}
		for _, obligation := range verdict.Obligations {
			t.count(pathKey{ofObligation, string(obligation)})
		}
	}
}

// countFaults adds the faults that a client felt. One whose failure gave way to an earlier fault's is not among them.
func (t *Tally) countFaults(scenario *scenarios.Scenario, effect *fault.Effect) {
	fired := effect.Fired // in the scenario's order
	for i := 0; i < len(scenario.Faults) && len(fired) > 0; i++ {
		f := &scenario.Faults[i]
		if f.Name != fired[0] {
			continue
		}
		fired = fired[1:]
		if f.Fail == nil || f.Name == effect.Decisive {
			t.countFault(f.Name)
		}
	}
}

func (t *Tally) countFault(name string) {
	key := faultKey(name)
	t.mu.Lock()
	defer t.mu.Unlock()
	named := func(f scenarios.Fault) bool { return strings.EqualFold(f.Name, name) }
	if t.counters[key] == nil && !slices.ContainsFunc(t.loaded, named) {
		if t.addedFaults == maxAddedFaults {
			return
		}
		t.addedFaults++
	}
	t.count(key)
}

// Cover says how often each path was taken and, on request, how often elsewhere in the process.
func (t *Tally) Cover(paths []client.Path, elsewhere bool) client.MVPDCoverage {
	t.mu.Lock()
	defer t.mu.Unlock()
	return cover(t.mvpd, paths, func(path *client.CoveredPath) {
		key := keyOf(path.ID)
		if c := t.counters[key]; c != nil {
			path.Count = c.own
		}
		if elsewhere {
			path.Elsewhere = max(0, t.totals.countOf(t.mvpd, key)-path.Count)
		}
	})
}

func cover(mvpd scenarios.MVPDID, paths []client.Path, count func(*client.CoveredPath)) client.MVPDCoverage {
	coverage := client.MVPDCoverage{MVPD: mvpd, Missed: []client.PathID{}, Paths: make([]client.CoveredPath, len(paths))}
	reachable := 0
	for i := range paths {
		covered := &coverage.Paths[i]
		covered.Path = paths[i]
		count(covered)
		if !covered.Reachable {
			continue
		}
		reachable++
		if covered.Count == 0 {
			coverage.Missed = append(coverage.Missed, covered.ID)
		}
	}
	coverage.Score = Score(reachable-len(coverage.Missed), reachable)
	return coverage
}

// Score is 0% of no paths, so that a simulator with no scenario passes no threshold.
func Score(taken, reachable int) client.Score {
	return client.Score{Reachable: reachable, Taken: taken, Percent: float64(1000*taken/max(1, reachable)) / 10}
}
