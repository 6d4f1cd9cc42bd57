package audit

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/secret"
	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

const (
	// mostClients have a finding of their own under one rule. The others share one.
	mostClients    = 100
	mostEntries    = 5
	longestMessage = 400
)

// subject is what a finding is about. With only its rule set, it stands for the clients that have no finding of their own.
type subject struct {
	rule    *rule
	client  client.AppClientID
	sandbox string
}

// collection holds findings, and counts the calls that were judged. It never loses a breach.
type collection struct {
	totals    client.Findings
	breaches  int64
	exercised ruleSet
	findings  []*client.Finding // in the order of their first breaches
	bySubject map[subject]*client.Finding
	perRule   map[*rule]int
}

func newCollection() *collection {
	return &collection{bySubject: map[subject]*client.Finding{}, perRule: map[*rule]int{}}
}

// count leaves a stray request and a login out of the calls, since alone they show no app and no broker at work.
func (c *collection) count(judged *call, exercised ruleSet) {
	c.exercised |= exercised
	switch judged.kind {
	case appCall, verification:
		c.totals.AppCalls++
	case brokerQuery:
		c.totals.BrokerQueries++
	default:
		return
	}
	if judged.refused {
		c.totals.Refused++
	}
}

// add counts a breach, and returns its finding.
func (c *collection) add(s subject, v verdict, entry client.EntryID) *client.Finding {
	f := c.bySubject[s]
	if f == nil && c.perRule[s.rule] >= mostClients {
		s = subject{rule: s.rule}
		f = c.bySubject[s]
	}
	if f == nil {
		// Secrets stay out of the findings and the log, and a client cannot fill them with its own text.
		message := strings.Clone(text.Clip(secret.Text(fmt.Sprintf(v.breach, v.args...)), longestMessage))
		f = &client.Finding{AuditRule: s.rule.describe(), Client: s.client, Sandbox: s.sandbox, Message: message, Entries: []client.EntryID{}}
		c.findings, c.bySubject[s] = append(c.findings, f), f
		c.perRule[s.rule]++
	}
	c.breaches++
	f.Count++
	if entry != 0 && len(f.Entries) < mostEntries && !slices.Contains(f.Entries, entry) {
		f.Entries = append(slices.Clip(f.Entries), entry) // in a new array, since reports share the old one
	}
	return f
}

// ruleSet has a bit for each rule, by its place in the table.
type ruleSet = uint64

func only(place int) ruleSet { return 1 << place }
