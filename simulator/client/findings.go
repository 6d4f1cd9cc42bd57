package client

import (
	"context"
	"net/http"
	"net/url"
)

// AuditRuleID is the name of one of the audit's rules, such as "poll-interval".
type AuditRuleID string

// AuditLevel says how much a rule weighs.
type AuditLevel string

// The levels of a rule.
const (
	AuditMust   AuditLevel = "must"
	AuditShould AuditLevel = "should"
)

// AuditRule is one thing that a careful app or broker does.
type AuditRule struct {
	Rule  AuditRuleID `json:"rule"`
	Level AuditLevel  `json:"level"`
	// Sentence says what a careful client does, Source who asks for that, and Harm how a breach would hurt in production.
	Sentence string `json:"sentence"`
	Source   string `json:"source"`
	Harm     string `json:"harm"`
}

// Finding is all the breaches of one rule by one client.
type Finding struct {
	AuditRule
	// Client is empty for brokers, for callers that are not known, and for the clients past a rule's first hundred.
	Client AppClientID `json:"client,omitempty"`
	// Sandbox is empty for the root.
	Sandbox string `json:"sandbox,omitempty"`
	Count   int64  `json:"count"`
	// Message tells of the first breach. Entries are the journal's ids of the first five.
	Message string    `json:"message"`
	Entries []EntryID `json:"entries"`
}

// Findings is the answer of GET /_sim/findings.
type Findings struct {
	// Findings are in the order of their first breaches.
	Findings []Finding `json:"findings"`
	// AppCalls and BrokerQueries count what was audited. Refused counts those of them that the simulator
	// turned down, other than by a fault.
	AppCalls      int64 `json:"app_calls"`
	BrokerQueries int64 `json:"broker_queries"`
	Refused       int64 `json:"refused"`
	// Judged lists the rules that some call had the occasion to break. Nothing is known about the others.
	Judged []AuditRuleID `json:"judged"`
	// LeftOut counts the breaches that only [Client.AllFindings] gives.
	LeftOut int64 `json:"left_out"`
	// NotChecked lists the items of Adobe's checklist that no server can see.
	NotChecked []string `json:"not_checked"`
}

// Inconclusive says why an audit cannot pass even with no finding. It is empty if some call was served.
func (f Findings) Inconclusive() string {
	switch calls := f.AppCalls + f.BrokerQueries; {
	case calls == 0:
		return "no app or broker has called"
	case f.Refused >= calls:
		return "every call was refused, and the journal says why"
	}
	return ""
}

// Findings returns what the audit has found in this simulator or sandbox, since it was last reset or cleared.
func (c *Client) Findings(ctx context.Context) (Findings, error) {
	return get[Findings](ctx, c, "/findings")
}

// FindingsSinceStart returns what mvpdsim audit judges by, across resets: the findings of this sandbox
// since it was made or, at the root, those of the whole process.
func (c *Client) FindingsSinceStart(ctx context.Context) (Findings, error) {
	return get[Findings](ctx, c, "/findings?since=start")
}

// AllFindings returns what the audit has found since the process started, in every sandbox and across resets.
func (c *Client) AllFindings(ctx context.Context) (Findings, error) {
	return get[Findings](ctx, c, "/findings?all=true")
}

// ClearFindings starts the audit of this simulator or sandbox afresh. [Client.AllFindings] keeps what was found.
func (c *Client) ClearFindings(ctx context.Context) error {
	return c.do(ctx, http.MethodDelete, "/findings", nil)
}

// ExpectFinding says that a test is about to break a rule on purpose. Until this simulator or sandbox is
// reset or its findings are cleared, its breaches of that rule count nowhere. Other sandboxes are judged as before.
func (c *Client) ExpectFinding(ctx context.Context, rule AuditRuleID) error {
	return c.do(ctx, http.MethodPut, "/findings/expected/"+url.PathEscape(string(rule)), nil)
}
