package paths

import (
	"crypto/sha256"
	"slices"
	"strings"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
)

// maxFaultNames leaves room for a scenario's own 1,000 faults, and as many that come and go.
const maxFaultNames = 2000

// Tally counts the paths that one MVPD's answers took. It is safe for concurrent use.
type Tally struct {
	// loaded are the scenario's own faults. They stay paths when the control API removes them.
	loaded []scenarios.Fault

	mu          sync.Mutex
	reasons     map[scenarios.Reason]int64
	rules       map[string]int64
	obligations map[scenarios.ObligationID]int64
	faults      map[faultKey]int64
}

// faultKey is a digest of a name, which the control API lets be of any length.
type faultKey [sha256.Size]byte

func keyOf(name string) faultKey { return sha256.Sum256([]byte(strings.ToLower(name))) }

// NewTally starts from zero for a scenario as it was loaded.
func NewTally(scenario *scenarios.Scenario) *Tally {
	t := &Tally{
		loaded: scenario.Faults, reasons: map[scenarios.Reason]int64{}, rules: map[string]int64{},
		obligations: map[scenarios.ObligationID]int64{}, faults: map[faultKey]int64{},
	}
	for i := range t.loaded {
		t.faults[keyOf(t.loaded[i].Name)] = 0
	}
	return t
}

// Waiting counts an exchange's faults at once, since a client that hangs has met them.
func (t *Tally) Waiting(r *exchange.Record) {
	if r.NewEffect != nil {
		t.countFaults(r.MVPD.Scenario, r.NewEffect)
	}
}

// Finished counts an exchange's faults, and the verdicts of a XACML answer that its client could read.
func (t *Tally) Finished(r *exchange.Record) {
	t.Waiting(r)
	if r.Entry.Endpoint == scenarios.EndpointAuthz {
		t.countVerdicts(r.Entry.Results)
	}
}

func (t *Tally) countVerdicts(verdicts []scenarios.Verdict) {
	t.mu.Lock()
	defer t.mu.Unlock()
	for i := range verdicts {
		verdict := &verdicts[i]
		t.reasons[verdict.Reason]++
		if verdict.Rule != "" {
			t.rules[verdict.Rule]++
		}
		for _, obligation := range verdict.Obligations {
			t.obligations[obligation]++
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
		if f.Fail != nil && f.Name != effect.Decisive {
			continue
		}
		key := keyOf(f.Name)
		t.mu.Lock()
		if _, known := t.faults[key]; known || len(t.faults) < maxFaultNames {
			t.faults[key]++
		}
		t.mu.Unlock()
	}
}

// added returns the faults in force whose names the scenario did not have when it was loaded.
func (t *Tally) added(scenario *scenarios.Scenario) []scenarios.Fault {
	own := make(map[string]bool, len(t.loaded))
	for i := range t.loaded {
		own[strings.ToLower(t.loaded[i].Name)] = true
	}
	return slices.DeleteFunc(slices.Clone(scenario.Faults), func(f scenarios.Fault) bool { return own[strings.ToLower(f.Name)] })
}

// Cover says how often each path was taken.
func (t *Tally) Cover(mvpd scenarios.MVPDID, paths []client.Path) client.MVPDCoverage {
	coverage := client.MVPDCoverage{MVPD: mvpd, Missed: []client.PathID{}, Paths: make([]client.CoveredPath, len(paths))}
	reachable := 0
	for i := range paths {
		covered := client.CoveredPath{Path: paths[i], Count: t.countOf(paths[i].ID)}
		if coverage.Paths[i] = covered; !covered.Reachable {
			continue
		}
		if reachable++; covered.Count == 0 {
			coverage.Missed = append(coverage.Missed, covered.ID)
		}
	}
	coverage.Score = Score(reachable-len(coverage.Missed), reachable)
	return coverage
}

func (t *Tally) countOf(id client.PathID) int64 {
	kind, name, _ := strings.Cut(string(id), ":")
	t.mu.Lock()
	defer t.mu.Unlock()
	switch kind + ":" {
	case ofReason:
		return t.reasons[scenarios.Reason(name)]
	case ofRule:
		return t.rules[name]
	case ofObligation:
		return t.obligations[scenarios.ObligationID(name)]
	}
	return t.faults[keyOf(name)]
}

// Score is 0% of no paths, so that a simulator with no scenario passes no threshold.
func Score(taken, reachable int) client.Score {
	return client.Score{Reachable: reachable, Taken: taken, Percent: float64(1000*taken/max(1, reachable)) / 10}
}
