// Package coverage watches the exchanges of a running simulator, and counts the paths that they take.
package coverage

import (
	"hash/maphash"
	"slices"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

// maxCounted bounds the paths of one MVPD, since faults of any name may come and go. Any further one stays missed.
const maxCounted = 50_000

// Counts says how often each path was taken. It is safe for concurrent use.
type Counts struct {
	mu     sync.Mutex
	byPath map[pathKey]int64
}

// pathKey is a hash of a path's id, so that counting joins no strings and keeps none.
type pathKey uint64

var keySeed = maphash.MakeSeed()

func keyOf(prefix, name string) pathKey {
	if prefix == paths.OfFault {
		name = strings.ToLower(name)
	}
	return pathKey(maphash.Comparable(keySeed, [...]string{prefix, name}))
}

func keyOfID(id client.PathID) pathKey {
	end := strings.IndexByte(string(id), ':') + 1
	return keyOf(string(id[:end]), string(id[end:]))
}

func (c *Counts) add(keys []pathKey) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.byPath == nil {
		c.byPath = map[pathKey]int64{}
	}
	for _, key := range keys {
		if len(c.byPath) < maxCounted || c.byPath[key] > 0 {
			c.byPath[key]++
		}
	}
}

func (c *Counts) of(id client.PathID) int64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.byPath[keyOfID(id)]
}

// Cover says how often each of an MVPD's paths was taken.
func (c *Counts) Cover(mvpd scenarios.MVPDID, list []client.Path) client.MVPDCoverage {
	coverage, reachable := client.MVPDCoverage{MVPD: mvpd, Missed: []client.PathID{}}, 0
	for _, path := range list {
		count := c.of(path.ID)
		coverage.Paths = append(coverage.Paths, client.CoveredPath{Path: path, Count: count})
		if path.Reachable {
			reachable++
		}
		if path.Reachable && count == 0 {
			coverage.Missed = append(coverage.Missed, path.ID)
		}
	}
	coverage.Score = Score(reachable-len(coverage.Missed), reachable)
	return coverage
}

// Score is 0% of no paths, so that a simulator with no scenario passes no threshold.
func Score(taken, reachable int) client.Score {
	return client.Score{Reachable: reachable, Taken: taken, Percent: float64(1000*taken/max(1, reachable)) / 10}
}

// Tally counts the paths that one MVPD's answers took, and the broker's about it. It is safe for concurrent use.
type Tally struct {
	Counts
	loaded *scenarios.Scenario
	// total is that of the MVPD's id in the whole process.
	total *Counts
}

// Subject describes the tally's scenario, as it now stands, for [Cache.List].
func (t *Tally) Subject(scenario *scenarios.Scenario, first bool) paths.Subject {
	return paths.Subject{Scenario: scenario, Faults: t.loaded.Faults, NotFirst: !first}
}

func (t *Tally) count(keys ...pathKey) {
	t.add(keys)
	t.total.add(keys)
}

// Waiting counts the faults that an exchange has met, at once, since its client may hang. A fault whose
// failure gave way to an earlier fault's is not among them.
func (t *Tally) Waiting(r *exchange.Record) {
	if r.NewEffect == nil {
		return
	}
	faults := r.MVPD.Scenario.Faults
	for _, name := range r.NewEffect.Fired {
		onlyDelays := func(f scenarios.Fault) bool { return f.Name == name && f.Fail == nil }
		if name == r.NewEffect.Decisive || slices.ContainsFunc(faults, onlyDelays) {
			t.count(keyOf(paths.OfFault, name))
		}
	}
}

// Finished counts an exchange's faults, and the verdicts or outcomes of an answer that its client could read.
func (t *Tally) Finished(r *exchange.Record) {
	t.Waiting(r)
	if r.Entry.Endpoint == scenarios.EndpointAuthz {
		t.countVerdicts(r.Entry.Results)
	}
	// An outcome may count for other MVPDs than the exchange's own.
	for _, outcome := range r.Entry.Outcomes {
		for _, m := range r.MVPDs {
			if tally, ok := m.Observer.(*Tally); ok && (outcome.MVPD == "" || outcome.MVPD == tally.loaded.MVPD.ID) {
				tally.count(keyOfID(outcome.Path))
			}
		}
	}
}

func (t *Tally) countVerdicts(verdicts []scenarios.Verdict) {
	keys := make([]pathKey, 0, 32)
	for i := range verdicts {
		verdict := &verdicts[i]
		keys = append(keys, keyOf(paths.OfReason, string(verdict.Reason)))
		if verdict.Rule != "" {
			keys = append(keys, keyOf(paths.OfRule, verdict.Rule))
		}
		for _, obligation := range verdict.Obligations {
			keys = append(keys, keyOf(paths.OfObligation, string(obligation)))
		}
	}
	t.count(keys...)
}

// AddElsewhere says of each path how often it was taken in the process, and not here.
func (t *Tally) AddElsewhere(covered []client.CoveredPath) {
	for i := range covered {
		covered[i].Elsewhere = max(0, t.total.of(covered[i].ID)-covered[i].Count)
	}
}
