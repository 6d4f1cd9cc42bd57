package audit

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/limits"
)

const (
	// mostClients have a finding of their own under one rule. The others share one.
	mostClients    = 100
	mostEntries    = 5
	longestMessage = 400
	longestClient  = 256
	// findingBytes covers a finding with the longest message, client and sandbox.
	findingBytes = 2048
)

// breach is one call that broke one rule.
type breach struct {
	subject
	message string
	entry   client.EntryID
}

// subject is what a finding is about. With only its rule set, it stands for the clients that have no finding of their own.
type subject struct {
	rule    *rule
	client  client.AppClientID
	sandbox string
}

func (s subject) shared() bool { return s == subject{rule: s.rule} }

type finding struct {
	subject
	count   int64
	message string
	entries []client.EntryID
}

// Collection holds findings, and is safe for concurrent use. For want of room it merges the findings of
// a rule, and so never loses a breach.
type Collection struct {
	traffic
	breaches atomic.Int64
	share    *limits.Share

	mu        sync.Mutex
	findings  []*finding // in the order of their first breaches
	bySubject map[subject]*finding
	perRule   map[*rule]int
}

// NewCollection returns an empty collection.
func NewCollection(account *limits.Account) *Collection {
	c := &Collection{bySubject: map[subject]*finding{}, perRule: map[*rule]int{}}
	c.share = account.Share(c.shed)
	return c
}

// add reports whether the breach is the first of its finding.
func (c *Collection) add(b breach) (first bool) {
	defer c.share.Settle()
	c.mu.Lock()
	defer c.mu.Unlock()
	c.breaches.Add(1)
	if c.bySubject[b.subject] == nil && c.perRule[b.rule] >= mostClients {
		b.subject = subject{rule: b.rule}
	}
	f := c.bySubject[b.subject]
	first = f == nil
	if first {
		b.client = own(b.client)
		f = &finding{subject: b.subject, message: strings.Clone(b.message)}
		c.findings, c.bySubject[f.subject] = append(c.findings, f), f
		if !f.shared() {
			c.perRule[f.rule]++
			c.share.Add(findingBytes)
		}
	}
	f.count++
	if b.entry != 0 && len(f.entries) < mostEntries && !slices.Contains(f.entries, b.entry) {
		f.entries = append(f.entries, b.entry)
	}
	return first
}

// shed merges the newest findings into their rules' shared ones, which are too few to count against the budget.
func (c *Collection) shed(keep int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i := len(c.findings) - 1; i >= 0 && c.share.Used() > keep; i-- {
		f := c.findings[i]
		if f.shared() {
			continue
		}
		delete(c.bySubject, f.subject)
		c.perRule[f.rule]--
		c.share.Add(-findingBytes)
		f.subject = subject{rule: f.rule}
		if shared := c.bySubject[f.subject]; shared != nil {
			shared.count += f.count
			c.findings = slices.Delete(c.findings, i, i+1)
		} else {
			c.bySubject[f.subject] = f
		}
	}
}

func (c *Collection) clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.share.Add(-c.share.Used())
	c.findings = nil
	clear(c.bySubject)
	clear(c.perRule)
	for _, counter := range []*atomic.Int64{&c.breaches, &c.appCalls, &c.brokerQueries} {
		counter.Store(0)
	}
}

// Findings returns all that the collection holds.
func (c *Collection) Findings() client.Findings {
	findings, _ := c.report()
	return findings
}

func (c *Collection) report() (all client.Findings, breaches int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	all = client.Findings{
		Findings: make([]client.Finding, len(c.findings)), AppCalls: c.appCalls.Load(), BrokerQueries: c.brokerQueries.Load(),
		Judged: []client.AuditRuleID{}, NotChecked: notChecked(),
	}
	for i, f := range c.findings {
		all.Findings[i] = client.Finding{
			AuditRule: f.rule.describe(), Client: f.client, Sandbox: f.sandbox,
			Count: f.count, Message: f.message, Entries: append([]client.EntryID{}, f.entries...),
		}
	}
	seen := c.seen()
	for _, r := range rules() {
		if r.about&seen != 0 || slices.ContainsFunc(c.findings, func(f *finding) bool { return f.rule == r }) {
			all.Judged = append(all.Judged, r.id)
		}
	}
	return all, c.breaches.Load()
}

// clip keeps a client from filling the findings, and the log, with its own text.
func clip(message string) string { return text.Clip(message, longestMessage) }
