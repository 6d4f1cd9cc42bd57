// Package audit is the observer that holds apps and brokers to Adobe's checklist. It reads each finished
// exchange into a call, and tries the rules of one table on it. It never changes an answer.
package audit

import (
	"log/slog"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/clock"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/mediatoken"
)

// Config is what an audit is given. Every field is required but Sandbox.
type Config struct {
	// Account has no owner, since what the audit forgets is no eviction.
	Account *limits.Account
	Clock   *clock.Clock
	Logger  *slog.Logger
	Sandbox string
	// All collects the findings of the whole process.
	All *Collection
}

// Audit judges the traffic of one simulator or sandbox, from one reset to the next.
type Audit struct {
	config Config
	memory *memory
	found  *Collection
}

// New returns an audit that has seen nothing.
func New(config Config) *Audit {
	return &Audit{config: config, memory: newMemory(config.Account), found: NewCollection(config.Account)}
}

// Finished judges an exchange. It must follow the journal's observer, which gives the entry its id.
func (a *Audit) Finished(r *exchange.Record) {
	if kind := kindOf(r); kind != 0 {
		a.judge(a.memory.read(r, kind, a.config.Clock))
	}
}

// Verified judges the verification of a media token, which is no exchange.
func (a *Audit) Verified(token string, check client.TokenCheck) {
	issued, _ := a.memory.mediaTokens.Get(a.memory.key(mediatoken.AsIssued(token)))
	a.judge(call{kind: verification, client: issued.client, entry: issued.entry, resource: check.Resource, reused: check.Reused})
}

func (a *Audit) judge(c call) {
	a.found.count(c.kind)
	a.config.All.count(c.kind)
	for _, b := range a.memory.breaches(c) {
		b.sandbox = a.config.Sandbox
		a.config.All.add(b)
		if a.found.add(b) {
			a.warn(b)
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
	a.config.Logger.Warn("audit finding", attrs...)
}

// Findings returns what this audit has found.
func (a *Audit) Findings() client.Findings {
	// Every breach is added to All first, so in this order the difference is never below zero.
	findings, breaches := a.found.report()
	findings.LeftOut = a.config.All.breaches.Load() - breaches
	return findings
}

// Clear forgets the findings, and the calls that could lead to further ones.
func (a *Audit) Clear() {
	a.memory.clear()
	a.found.clear()
}

// traffic counts the calls that were judged.
type traffic struct {
	appCalls, brokerQueries atomic.Int64
}

func (t *traffic) count(k kind) {
	switch k {
	case appCall, verification:
		t.appCalls.Add(1)
	case brokerQuery:
		t.brokerQueries.Add(1)
	}
}

// seen returns the kinds of call that there were. A stray request alone shows no app and no broker.
func (t *traffic) seen() (kinds kind) {
	if t.appCalls.Load() > 0 {
		kinds |= appCall | verification | stray
	}
	if t.brokerQueries.Load() > 0 {
		kinds |= brokerQuery | stray
	}
	return kinds
}
