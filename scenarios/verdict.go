package scenarios

import "slices"

// Decision is one of XACML's four answers.
type Decision string

// The decisions.
const (
	Permit        Decision = "Permit"
	Deny          Decision = "Deny"
	NotApplicable Decision = "NotApplicable"
	Indeterminate Decision = "Indeterminate"
)

// StatusCode says why a decision is Indeterminate. It is the last part of XACML's status URN.
type StatusCode string

// The status codes. Every decision but Indeterminate has StatusOK.
const (
	StatusOK               StatusCode = "ok"
	StatusProcessingError  StatusCode = "processing-error"
	StatusMissingAttribute StatusCode = "missing-attribute"
	StatusSyntaxError      StatusCode = "syntax-error"
)

// Reason names the row of the decision table that decided.
type Reason string

// The reasons, in the order in which they are tried.
const (
	ReasonMalformedRequest  Reason = "malformed-request"
	ReasonMissingAttribute  Reason = "missing-attribute"
	ReasonUnknownSubscriber Reason = "unknown-subscriber"
	ReasonLoginEnded        Reason = "login-ended"
	ReasonRule              Reason = "rule"
	ReasonAccountInactive   Reason = "account-inactive"
	ReasonUnsupportedAction Reason = "unsupported-action"
	ReasonUnknownResource   Reason = "unknown-resource"
	ReasonNotSubscribed     Reason = "not-subscribed"
	ReasonLeftHome          Reason = "left-home"
	ReasonInHomeOnly        Reason = "in-home-only"
	ReasonParentalControl   Reason = "parental-control"
	ReasonEntitled          Reason = "entitled"

	// ReasonFault is no row of the table: an injected fault replaced the decision.
	ReasonFault Reason = "fault"
)

// Verdict is the answer for one resource, with its explanation.
type Verdict struct {
	Resource string     `json:"resource"`
	Decision Decision   `json:"decision"`
	Reason   Reason     `json:"reason"`
	Status   StatusCode `json:"status,omitempty"`
	// Message is "ok" on a Permit, else a sentence fit for a viewer.
	Message     string         `json:"message,omitempty"`
	Obligations []ObligationID `json:"obligations"`
	// TTLSeconds is how long a Permit lasts, or 0 when the MVPD gives no TTL.
	TTLSeconds int64 `json:"ttl_seconds,omitempty"`
	// Rule names the rule that decided, or that set the terms of a Permit.
	Rule        string  `json:"rule,omitempty"`
	Explanation []Check `json:"explanation"`
}

// ImpliedReason is the Reason, unless a rule has denied with the obligation of another: restrict-pc makes
// it [ReasonParentalControl], and else upgrade makes it [ReasonNotSubscribed].
func (v *Verdict) ImpliedReason() Reason {
	switch {
	case v.Reason == ReasonRule && slices.Contains(v.Obligations, ObligationRestrictPC):
		return ReasonParentalControl
	case v.Reason == ReasonRule && slices.Contains(v.Obligations, ObligationUpgrade):
		return ReasonNotSubscribed
	}
	return v.Reason
}

// Check is one step of an explanation. The last one decided; those before it passed.
type Check struct {
	Name    CheckName `json:"check"`
	Outcome Outcome   `json:"outcome"`
	// Detail gives the values that the check looked at.
	Detail string `json:"detail"`
}

// CheckName says what a check looks at, such as "account" or "rating".
type CheckName string

// Outcome says whether a check let the request go on.
type Outcome string

// The outcomes.
const (
	Passed  Outcome = "passed"
	Decided Outcome = "decided"
)
