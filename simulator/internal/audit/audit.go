// Package audit is the observer that holds apps and brokers to what Adobe asks of them. It reads each finished
// exchange into a call, and tries the rules of one table on it. It never changes an answer.
package audit

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// History keeps the findings of the whole process, or of one sandbox, across resets.
type History struct {
	found   *collection
	sandbox string
	// process is the history of the whole process, which may be this one.
	process *History
	tables  *tables
	logger  *slog.Logger
}

// NewHistory returns the history of a process.
func NewHistory(logger *slog.Logger) *History {
	h := &History{found: newCollection(), tables: newTables(), logger: logger}
	h.process = h
	return h
}

// Sandbox returns the history of a new sandbox, whose findings also count for the process.
// The root has no name, and its history is that of the process.
func (h *History) Sandbox(name string) *History {
	if name == "" {
		return h
	}
	return &History{found: newCollection(), sandbox: name, process: h, tables: h.tables, logger: h.logger}
}

// Audit judges the traffic of the root or of a sandbox, from one reset to the next.
type Audit struct {
	history *History
	clock   *clock.Clock
	round   atomic.Pointer[round]
}

// round is what an audit knows since it began or was last cleared.
type round struct {
	memory *memory
	found  *collection
	// collections are all that a call counts in, the widest first.
	collections []*collection
	// expected is the ruleSet that a test breaks on purpose.
	expected atomic.Uint64
}

// NewAudit returns an audit that has seen nothing, and that adds what it finds to the history.
func (h *History) NewAudit(simulated *clock.Clock) *Audit {
	a := &Audit{history: h, clock: simulated}
	a.Clear()
	return a
}

// Clear starts afresh: it forgets the findings, the expected rules, and the calls that could lead to further findings.
// The history keeps what was found.
func (a *Audit) Clear() {
	r := &round{memory: newMemory(a.history.tables), found: newCollection()}
	r.collections = slices.Compact([]*collection{a.history.process.found, a.history.found, r.found})
	a.round.Store(r)
}

// Finished judges an exchange. It must follow the journal's observer, which gives the entry its id.
func (a *Audit) Finished(record *exchange.Record) {
	if kind := kindOf(record); kind != 0 {
		r := a.round.Load()
		a.judge(r, r.memory.read(record, kind, a.clock))
	}
}

// Verified judges the verification of a media token, which is no exchange.
func (a *Audit) Verified(token string, check client.TokenCheck) {
	r := a.round.Load()
	issued, _ := r.memory.mediaTokens.Get(r.memory.key(mediatoken.AsIssued(token)))
	a.judge(r, call{
		kind: verification, client: issued.client, entry: issued.entry,
		refused: check.Status != client.TokenValid, resource: check.Resource, reused: check.Reused,
	})
}

func (a *Audit) judge(r *round, c call) {
	exercised, breaches := r.memory.judge(c, r.expected.Load())
	for _, found := range r.collections {
		found.count(c, exercised)
	}
	for _, b := range breaches {
		b.sandbox = a.history.sandbox
		for _, found := range r.collections {
			if first := found.add(b); first && found == r.found {
				a.warn(b)
			}
		}
	}
}

func (a *Audit) warn(b breach) {
	attrs := []any{"rule", b.rule.id, "detail", b.message}
	if b.client != "" {
		attrs = append(attrs, "client", b.client)
	}
	if b.sandbox != "" {
		attrs = append(attrs, "sandbox", b.sandbox)
	}
	a.history.logger.Warn("audit finding", attrs...)
}

// The errors of [Audit.Expect].
var (
	ErrUnknownRule = errors.New("mvpdsim audit --list shows the rules")
	ErrTooLate     = errors.New("say that it is expected before the test breaks it")
)

// Expect stops judging by a rule that a test is about to break on purpose.
func (a *Audit) Expect(id client.AuditRuleID) error {
	i := slices.IndexFunc(rules, func(r *rule) bool { return r.id == id })
	if i < 0 {
		return fmt.Errorf("there is no rule %.100q: %w", id, ErrUnknownRule)
	}
	r := a.round.Load()
	if r.found.has(rules[i]) {
		return fmt.Errorf("the rule %s has been broken here already: %w", id, ErrTooLate)
	}
	r.expected.Or(only(i))
	return nil
}

// Findings returns what was found here since the last reset or clearing.
func (a *Audit) Findings() client.Findings { return a.report(a.round.Load().found) }

// SinceStart returns what was found in this sandbox since it was made or, at the root, in the whole process.
func (a *Audit) SinceStart() client.Findings { return a.report(a.history.found) }

// All returns what was found in the whole process.
func (a *Audit) All() client.Findings { return a.report(a.history.process.found) }

func (a *Audit) report(found *collection) client.Findings {
	findings, breaches := found.report()
	// Every breach is added to the process's first, so in this order the difference is never below zero.
	if process := a.history.process.found; found != process {
		findings.LeftOut = process.breaches.Load() - breaches
	}
	return findings
}
