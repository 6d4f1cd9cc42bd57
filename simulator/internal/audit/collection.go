package audit

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const (
	// mostClients have a finding of their own under one rule. The others share one.
	mostClients = 100
	mostEntries = 5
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

// collection holds findings, and counts the calls that were judged. It is safe for concurrent use, and never loses a breach.
type collection struct {
	appCalls, brokerQueries, refused, breaches atomic.Int64
	exercised                                  atomic.Uint64 // a ruleSet

	mu        sync.Mutex
	findings  []*client.Finding // in the order of their first breaches
	bySubject map[subject]*client.Finding
	perRule   map[*rule]int
}

func newCollection() *collection {
	return &collection{bySubject: map[subject]*client.Finding{}, perRule: map[*rule]int{}}
}

// count leaves a stray request and a login out of the calls, since alone they show no app and no broker at work.
func (c *collection) count(judged call, exercised ruleSet) {
	c.exercised.Or(exercised)
	switch judged.kind {
	case appCall, verification:
		c.appCalls.Add(1)
	case brokerQuery:
		c.brokerQueries.Add(1)
	default:
		return
	}
	if judged.refused {
		c.refused.Add(1)
	}
}

// add reports whether the breach is the first of its finding.
func (c *collection) add(b breach) (first bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.breaches.Add(1)
	if c.bySubject[b.subject] == nil && c.perRule[b.rule] >= mostClients {
		b.subject = subject{rule: b.rule}
	}
	f := c.bySubject[b.subject]
	first = f == nil
	if first {
		f = &client.Finding{AuditRule: b.rule.describe(), Client: b.client, Sandbox: b.sandbox, Message: b.message, Entries: []client.EntryID{}}
		c.findings, c.bySubject[b.subject] = append(c.findings, f), f
		c.perRule[b.rule]++
	}
	f.Count++
	if b.entry != 0 && len(f.Entries) < mostEntries && !slices.Contains(f.Entries, b.entry) {
		f.Entries = append(f.Entries, b.entry)
	}
	return first
}

func (c *collection) has(r *rule) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.perRule[r] > 0
}

func (c *collection) report() (all client.Findings, breaches int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	all = client.Findings{
		Findings: make([]client.Finding, len(c.findings)), Judged: []client.AuditRuleID{}, NotChecked: notChecked(),
		Refused: c.refused.Load(), AppCalls: c.appCalls.Load(), BrokerQueries: c.brokerQueries.Load(),
	}
	for i, f := range c.findings {
		all.Findings[i] = *f
		all.Findings[i].Entries = slices.Clone(f.Entries)
	}
	for i, r := range rules {
		if c.exercised.Load()&only(i) != 0 {
			all.Judged = append(all.Judged, r.id)
		}
	}
	return all, c.breaches.Load()
}

// ruleSet has a bit for each rule, by its place in the table.
type ruleSet = uint64

func only(place int) ruleSet { return 1 << place }
