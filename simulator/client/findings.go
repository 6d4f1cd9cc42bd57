package client

import (
	"context"
	"net/http"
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
	// AppCalls and BrokerQueries count what was audited, and Judged lists the rules that are about such traffic.
	AppCalls      int64         `json:"app_calls"`
	BrokerQueries int64         `json:"broker_queries"`
	Judged        []AuditRuleID `json:"judged"`
	// LeftOut counts the breaches that only [Client.AllFindings] gives.
	LeftOut int64 `json:"left_out"`
	// NotChecked lists the items of Adobe's checklist that no server can see.
	NotChecked []string `json:"not_checked"`
}

// Findings returns what the audit has found in this simulator or sandbox, since it was last reset or cleared.
func (c *Client) Findings(ctx context.Context) (Findings, error) {
	return fetch[Findings](ctx, c, http.MethodGet, "/findings", nil)
}

// AllFindings returns what the audit has found since the process started, in every sandbox and across resets.
func (c *Client) AllFindings(ctx context.Context) (Findings, error) {
	return fetch[Findings](ctx, c, http.MethodGet, "/findings?all=true", nil)
}

// ClearFindings starts the audit of this simulator or sandbox afresh. [Client.AllFindings] keeps what was found.
func (c *Client) ClearFindings(ctx context.Context) error {
	return c.do(ctx, http.MethodDelete, "/findings", nil)
}
