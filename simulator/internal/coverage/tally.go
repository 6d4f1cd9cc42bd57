// Package coverage watches the exchanges of a running simulator, and counts the paths that they take.
package coverage

import (
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
)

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
