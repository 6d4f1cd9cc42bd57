package limits

import (
	"bytes"
	"net/http"
	"sync"
)

const (
	maxUploadedSubscribers = 1_000_000
	maxUploadedBytes       = 96 << 20
)

// TooMany is the refusal of a control call that would take the process past a limit.
func TooMany(detail string) error { return &Refusal{http.StatusTooManyRequests, detail} }

// Cost is what something that came over the control API takes up. Sandboxes that share it pay once.
type Cost struct {
	Bytes, Subscribers int
}

// MemoryForJSON estimates what so many bytes of compact JSON take once they are loaded.
func MemoryForJSON(jsonBytes int) int { return 1024 + 10*jsonBytes }

// MemoryForScenario adds what the objects and list items of its JSON take, which may be a few bytes of text each.
func MemoryForScenario(json []byte) int {
	return MemoryForJSON(len(json)) + 256*bytes.Count(json, []byte("{")) + 64*bytes.Count(json, []byte(","))
}

// MemoryForCounters estimates what each sandbox needs of its own for a scenario that it shares.
func MemoryForCounters(faults int) int { return 2048 + 256*faults }

// Ledger holds the whole process to the limits on what the control API may add.
type Ledger struct {
	mu      sync.Mutex
	holders map[*Cost]int
	total   Cost
}

// Swap gives some costs back and takes others on, or does neither.
func (l *Ledger) Swap(given, taken []*Cost) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	before := l.total
	l.count(taken, +1)
	l.count(given, -1)
	var err error
	switch {
	case l.total.Subscribers > max(before.Subscribers, maxUploadedSubscribers):
		err = TooMany("the limit is 1,000,000 subscribers over the control API in one process: delete scenarios or sandboxes, or load files at start")
	case l.total.Bytes > max(before.Bytes, maxUploadedBytes):
		err = TooMany("scenarios and changes from the control API have reached their limit of 96 MiB of memory: delete or reset some, or load files at start")
	default:
		return nil
	}
	l.count(given, +1)
	l.count(taken, -1)
	return err
}

func (l *Ledger) count(costs []*Cost, delta int) {
	if l.holders == nil {
		l.holders = map[*Cost]int{}
	}
	for _, c := range costs {
		if c == nil {
			continue
		}
		before := l.holders[c]
		l.holders[c] += delta
		if l.holders[c] == 0 {
			delete(l.holders, c)
		}
		if before == 0 || before+delta == 0 {
			l.total.Bytes += delta * c.Bytes
			l.total.Subscribers += delta * c.Subscribers
		}
	}
}
