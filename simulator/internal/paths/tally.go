// Package paths lists the ways through a scenario, and counts which of them requests took.
package paths

import (
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Tally counts the reasons, rules and obligations of the answers that one MVPD gave. The scenario
// bounds its size. The zero value is ready, and safe for concurrent use.
type Tally struct {
	mu          sync.Mutex
	reasons     map[scenarios.Reason]int64
	rules       map[string]int64
	obligations map[scenarios.ObligationID]int64
}

// Count adds the verdicts of one answer.
func (t *Tally) Count(verdicts []scenarios.Verdict) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.reasons == nil {
		t.reasons, t.rules, t.obligations = map[scenarios.Reason]int64{}, map[string]int64{}, map[scenarios.ObligationID]int64{}
	}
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
