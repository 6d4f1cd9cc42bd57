package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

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

// WriteRules lists rules, each with its source on a line below.
func WriteRules(w io.Writer, rules []Rule) error {
	var rows strings.Builder
	for _, rule := range rules {
		fmt.Fprintf(&rows, "%s\t%s\t%s\n\t\tSource: %s\n", rule.ID, rule.Level, rule.Sentence, rule.Source)
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := io.WriteString(table, rows.String()); err != nil {
		return err
	}
	return table.Flush()
}
