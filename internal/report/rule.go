package report

// Level says how much a rule weighs.
type Level string

// The levels of a rule.
const (
	Must   Level = "must"
	Should Level = "should"
)

// RuleID is the public name of a rule, such as "fail-closed".
type RuleID string

// Rule is one thing that correct code does.
type Rule struct {
	ID    RuleID `json:"id"`
	Level Level  `json:"level"`
	// Sentence says what correct code does.
	Sentence string `json:"sentence"`
	// Source is a specification, Adobe's guide, or "our choice".
	Source string `json:"source"`
	// Harm says how breaking the rule would hurt in production.
	Harm string `json:"harm"`
}
