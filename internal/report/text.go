package report

import (
	"cmp"
	"fmt"
	"io"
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
	var page strings.Builder
	line := func(format string, args ...any) {
		page.WriteString(text.Printable(fmt.Sprintf(format, args...)) + "\n")
	}
	explained := map[RuleID]bool{}
	for _, p := range r.problems() {
		c := p.Case
		line("%s %s (%s)", r.label(c), c.ID, c.Level)
		if c.Known || explained[c.Rule] {
			page.WriteString(indent(outcome(c), "  "))
		} else {
			page.WriteString(indent(r.Explain(c), "  "))
			explained[c.Rule] = true
		}
		if p.Times > 1 {
			line("  The same in %d cases, among them:", p.Times)
		}
		for _, other := range p.Alike {
			line("    %s", strings.TrimSuffix(string(other.ID)+": "+other.Tried, ": "))
		}
		line("")
	}
	line("%s: %s", r.Title, r.Subject)
	width := 0
	for _, rule := range r.Rules {
		width = max(width, len(rule.ID))
	}
	for _, result := range r.byRule() {
		line("  %-5s %-*s  %-6s  %s", result.Label, width, result.ID, result.Level, result.tally())
	}
	for _, fact := range r.Facts {
		line("%s: %s", fact.Name, fact.Value)
	}
	for _, gap := range r.NotChecked {
		line("Not checked: %s", gap)
	}
	if r.Stopped != "" {
		page.WriteString(indent("Stopped: "+r.Stopped, ""))
	}
	line("%s", r.Summary())
	_, err := io.WriteString(w, page.String())
	return err
}

// tally gives the counts or, if every case was skipped, the reason.
func (r ruleResult) tally() string {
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
	if c.Status != Failed {
		return outcome(c)
	}
	rule := r.rule(c.Rule)
	all := outcome(c) + field("Rule", rule.Sentence) + field("Source", rule.Source) + field("Harm", rule.Harm)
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
