// Package limits holds every bound on connections, memory and work. Other packages meet it in a few places:
// [Limits.Listener] for connections, a [Usage] for each request, a [Store] for whatever clients make the
// simulator remember, and the [Ledger] for what the control API adds.
package limits

import (
	"log/slog"
	"runtime"
	"sync/atomic"
)

const (
	journalBytes = 64 << 20
	auditBytes   = 16 << 20
	// treePerByte is what parsing YAML, or parsing and signing XML, takes at worst for each byte of the text.
	treePerByte = 160
)

// Limits are shared by a process's root and all its sandboxes.
type Limits struct {
	*gate
	// Journals is the memory of all journals, and Stores that of all logins, sessions, profiles and tokens.
	Journals, Stores *Budget
	// Audits is apart from Stores, so that what the audit remembers never pushes out a login.
	Audits *Budget
	Ledger Ledger

	bodyBytes atomic.Int64
	// The control API has room of its own, so that it can show and end the requests that hang.
	answers, controlAnswers room

	// Reading XML, signing it and writing JSON all take many times the text's size in memory, and doing
	// more of that at once makes none of it quicker. So such work queues.
	largeWork, mediumWork, smallUploads, listings, searches, entries queue
}

// New returns limits that suit Go's memory limit, as it is now set.
func New(logger *slog.Logger) *Limits {
	gauge := newGauge()
	return &Limits{
		gate: newGate(gauge, logger), Journals: NewBudget(journalBytes), Stores: NewBudget(storeBytes(gauge.limit)), Audits: NewBudget(auditBytes),
		largeWork: make(queue, 1), mediumWork: make(queue, min(runtime.GOMAXPROCS(0), 16)), smallUploads: make(queue, 4),
		listings: make(queue, 1), searches: make(queue, 1), entries: make(queue, 2),
	}
}

// storeBytes gives the stores half of what the memory limit leaves after all other bounds, which
// together need some 320 MiB. Under a low limit they get an eighth of it.
func storeBytes(memoryLimit int64) int64 {
	const forTheRest, usual, most = 320 << 20, 48 << 20, 4 << 30
	return min(most, max(min(usual, memoryLimit/8), (memoryLimit-forTheRest)/2))
}

// Refusal is the answer to a request that is past a limit.
type Refusal struct {
	Status int
	Detail string
}

func (r *Refusal) Error() string { return r.Detail }
