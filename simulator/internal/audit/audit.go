// Package audit is the observer that holds apps and brokers to what Adobe asks of them. It reads each finished
// exchange into a call, and tries the rules of one table on it. It never changes an answer.
package audit

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// History keeps the findings of the whole process, or of one sandbox, across resets.
type History struct {
	*process
	found   *collection
	sandbox string
}

// process is what all its histories and audits share.
type process struct {
	logger *slog.Logger
	// mu guards the tables, every collection and every audit.
	mu     sync.Mutex
	tables *tables
	all    *collection
}

// NewHistory returns the history of a process.
func NewHistory(logger *slog.Logger) *History {
	all := newCollection()
	return &History{process: &process{logger: logger, tables: newTables(), all: all}, found: all}
}

// Sandbox returns the history of a new sandbox, whose findings also count for the process.
// The root has no name, and its history is that of the process.
func (h *History) Sandbox(name string) *History {
	if name == "" {
		return h
	}
	return &History{process: h.process, found: newCollection(), sandbox: name}
}

// Audit judges the traffic of the root or of a sandbox, from one reset to the next.
type Audit struct {
	*process
	history *History
	clock   *clock.Clock

	// The rest is what it knows since it began or was last cleared.
	memory *memory
	found  *collection
	// expected are the rules that a test breaks on purpose.
	expected ruleSet
}

// NewAudit returns an audit that has seen nothing, and that adds what it finds to the history.
func (h *History) NewAudit(simulated *clock.Clock) *Audit {
	a := &Audit{process: h.process, history: h, clock: simulated}
	a.Clear()
	return a
}

// Clear starts afresh: it forgets the findings, the expected rules, and the calls that could lead to further findings.
// The history keeps what was found.
func (a *Audit) Clear() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.memory, a.found, a.expected = &memory{a.tables, maphash.MakeSeed()}, newCollection(), 0
}

// Finished judges an exchange. It must follow the journal's observer, which gives the entry its id.
func (a *Audit) Finished(record *exchange.Record) {
	if kind := kindOf(record); kind != 0 {
		now := time.Now()
		a.warn(a.judge(call{kind: kind, Record: record, ended: moment{now, a.clock.At(now)}}))
	}
}

// Verified judges the verification of a media token, which is no exchange.
func (a *Audit) Verified(token string, check client.TokenCheck) {
	a.warn(a.judge(call{kind: verification, verified: &verified{check, mediatoken.AsIssued(token)}}))
}

// judge tries each rule that is about the call's kind and is not expected to be broken. It returns the new findings.
func (a *Audit) judge(c call) (news []client.Finding) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.memory.note(&c)
	collections := slices.Compact([]*collection{a.all, a.history.found, a.found})
	var exercised ruleSet
	for i, r := range rules {
		if r.about&c.kind == 0 || a.expected&only(i) != 0 {
			continue
		}
		v := r.judge(a.memory, c)
		if v.exercised {
			exercised |= only(i)
		}
		if v.breach == "" {
			continue
		}
		for _, found := range collections {
			if f := found.add(subject{r, cmp.Or(v.blamed, c.client), a.history.sandbox}, v, c.entry); f.Count == 1 && found == a.found {
				news = append(news, *f)
			}
		}
	}
	for _, found := range collections {
		found.count(&c, exercised)
	}
	return news
}

func (a *Audit) warn(news []client.Finding) {
	for _, f := range news {
		attrs := []any{"rule", f.Rule, "detail", f.Message}
		if f.Client != "" {
			attrs = append(attrs, "client", f.Client)
		}
		if a.history.sandbox != "" {
			attrs = append(attrs, "sandbox", a.history.sandbox)
		}
		a.logger.Warn("audit finding", attrs...)
	}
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
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.found.perRule[rules[i]] > 0 {
		return fmt.Errorf("the rule %s has been broken here already: %w", id, ErrTooLate)
	}
	a.expected |= only(i)
	return nil
}

// Findings returns what was found here since the last reset or clearing.
func (a *Audit) Findings() client.Findings { return a.report(nil) }

// SinceStart returns what was found in this sandbox since it was made or, at the root, in the whole process.
func (a *Audit) SinceStart() client.Findings { return a.report(a.history.found) }

// All returns what was found in the whole process.
func (a *Audit) All() client.Findings { return a.report(a.all) }

// report gives a collection's findings. nil stands for the audit's own, which Clear replaces.
func (a *Audit) report(found *collection) client.Findings {
	a.mu.Lock()
	defer a.mu.Unlock()
	found = cmp.Or(found, a.found)
	all := found.totals
	all.Findings, all.Judged = make([]client.Finding, len(found.findings)), []client.AuditRuleID{}
	all.LeftOut, all.NotChecked = a.all.breaches-found.breaches, slices.Clone(notChecked)
	for i, f := range found.findings {
		all.Findings[i] = *f
	}
	for i, r := range rules {
		if found.exercised&only(i) != 0 {
			all.Judged = append(all.Judged, r.id)
		}
	}
	return all
}
