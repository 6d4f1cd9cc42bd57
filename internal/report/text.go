package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

const knownButPassed = "It is listed as a known failure, but it passed: take it off the list."

// ProgressLine tells of a case that has just ended.
func (r *Report) ProgressLine(c Case) string {
	line := fmt.Sprintf("%-5s %s", r.label(c), c.ID)
	if c.Status != Passed {
		line += ": " + c.Detail
	}
	return text.Printable(line)
}

// WriteText writes the failures, then a line for each rule, then the verdict. One bug tends to fail many
// cases of a rule, so only the first of them shows its messages, and a known failure shows none.
func (r *Report) WriteText(w io.Writer) error {
	var page Page
	explained := map[RuleID]bool{}
	for _, p := range r.problems() {
		page.Linef("%s %s (%s)", r.label(p.Case), p.ID, p.Level)
		told := outcome(p.Case)
		if !p.Known && !explained[p.Rule] {
			told, explained[p.Rule] = r.Explain(p.Case), true
		}
		page.rows = append(page.rows, indent(told, "  "))
		if p.Times > 1 {
			page.Linef("  The same in %d cases, among them:", p.Times)
		}
		for _, other := range p.Alike {
			page.Row("    " + strings.TrimSuffix(string(other.ID)+": "+other.Tried, ": "))
		}
		page.Row()
	}
	page.Linef("%s: %s", r.Title, r.Subject)
	for _, result := range r.byRule() {
		page.Row(fmt.Sprintf("  %-5s %s", result.Label, result.ID), fmt.Sprintf("%-6s", result.Level), result.Tally())
	}
	for _, fact := range r.Facts {
		page.Linef("%s: %s", fact.Name, fact.Value)
	}
	for _, gap := range r.NotChecked {
		page.Row("Not checked: " + gap)
	}
	if r.Stopped != "" {
		page.rows = append(page.rows, indent("Stopped: "+r.Stopped, ""))
	}
	page.Row(r.Summary())
	return page.Print(w)
}

// Tally gives the counts or, if every case was skipped, the reason.
func (r ruleResult) Tally() string {
	switch {
	case len(r.Cases) == 0:
		return "no case ran"
	case r.Counts.judged() == 0:
		return fmt.Sprintf("%d skipped: %s", r.Counts.Skipped, r.Cases[0].Detail)
	}
	return r.Counts.String()
}

// Explain tells all about a failed case, in several lines that are safe for a terminal.
func (r *Report) Explain(c Case) string {
	all := outcome(c)
	if i := slices.IndexFunc(r.Rules, func(rule Rule) bool { return rule.ID == c.Rule }); i >= 0 && c.Status == Failed {
		all += field("Rule", r.Rules[i].Sentence) + field("Source", r.Rules[i].Source) + field("Harm", r.Rules[i].Harm)
	}
	for _, message := range c.Messages {
		all += text.Printable(message.Title) + ":\n" + indent(message.Text, "  | ")
	}
	return all
}

func outcome(c Case) string {
	if c.Known && c.Status == Passed {
		return knownButPassed + "\n"
	}
	return text.Printable(cmp.Or(c.Tried, c.Detail)) + "\n" + field("Wanted", c.Wanted) + field("Got", c.Got)
}

func field(name, value string) string {
	if value == "" {
		return ""
	}
	return fmt.Sprintf("%-8s%s\n", name+":", text.Printable(value))
}

// indent also makes each line safe for a terminal.
func indent(lines, prefix string) string {
	var indented strings.Builder
	for line := range strings.Lines(lines) {
		line = strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "  ")
		indented.WriteString(strings.TrimRight(prefix+text.Printable(line), " ") + "\n")
	}
	return indented.String()
}
