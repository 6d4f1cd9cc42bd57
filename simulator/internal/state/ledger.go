package state

import (
	"bytes"
	"sync"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const (
	maxUploadedSubscribers = 1_000_000
	maxUploadedBytes       = 96 << 20
)

// LimitError is a refusal that names a limit of the process.
type LimitError string

func (e LimitError) Error() string { return string(e) }

// cost is what something that came over the control API takes up. Sandboxes that share it pay once.
type cost struct {
	bytes, subscribers int
}

// memoryFor estimates what so many bytes of compact JSON take once they are loaded.
func memoryFor(jsonBytes int) int { return 1024 + 10*jsonBytes }

// memoryForScenario adds what the objects and list items of its JSON take, which may be a few bytes of text each.
func memoryForScenario(json []byte) int {
	return memoryFor(len(json)) + 256*bytes.Count(json, []byte("{")) + 64*bytes.Count(json, []byte(","))
}

// memoryForCounters estimates what each sandbox needs of its own for a scenario that it shares.
func memoryForCounters(s *scenarios.Scenario) int { return 2048 + 256*len(s.Faults) }

// ledger holds the whole process to the limits on what the control API may add.
type ledger struct {
	mu      sync.Mutex
	holders map[*cost]int
	total   cost
}

// exchange gives some costs back and takes others on, or does neither.
func (l *ledger) exchange(given, taken []*cost) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	before := l.total
	l.hold(taken, +1)
	l.hold(given, -1)
	var err error
	switch {
	case l.total.subscribers > max(before.subscribers, maxUploadedSubscribers):
		err = LimitError("the limit is 1,000,000 subscribers over the control API in one process: delete scenarios or sandboxes, or load files at start")
	case l.total.bytes > max(before.bytes, maxUploadedBytes):
		err = LimitError("scenarios and changes from the control API have reached their limit of 96 MiB of memory: delete or reset some, or load files at start")
	default:
		return nil
	}
	l.hold(given, +1)
	l.hold(taken, -1)
	return err
}

func (l *ledger) hold(costs []*cost, delta int) {
	if l.holders == nil {
		l.holders = map[*cost]int{}
	}
	for _, c := range costs {
		if c == nil {
			continue
		}
		before := l.holders[c]
		if l.holders[c] += delta; l.holders[c] == 0 {
			delete(l.holders, c)
		}
		if before == 0 || before+delta == 0 {
			l.total.bytes += delta * c.bytes
			l.total.subscribers += delta * c.subscribers
		}
	}
}
