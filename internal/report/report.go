// Package report holds the verdicts of the commands that judge someone's code, and writes them as text,
// JSON, JUnit XML and HTML.
package report

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// CaseID names a case. It is the same in every run.
type CaseID string

// UnknownCaseError says that a list of known failures has an id that is none of Cases.
type UnknownCaseError struct {
	ID    CaseID
	Cases []CaseID
}

func (e *UnknownCaseError) Error() string {
	return fmt.Sprintf("the known failure %q is no case: write the id that the report gives, such as fail-closed/reset", e.ID)
}

// Status is how a case ended.
type Status string

// The ends of a case.
const (
	Passed  Status = "passed"
	Failed  Status = "failed"
	Skipped Status = "skipped"
)

// Message is a piece of evidence, such as an HTTP request.
type Message struct {
	Title string `json:"title"`
	Text  string `json:"text"`
}

// Case is one trial of one rule.
type Case struct {
	ID     CaseID `json:"id"`
	Rule   RuleID `json:"rule"`
	Level  Level  `json:"level"`
	Status Status `json:"status"`
	// Detail says in a sentence what was tried and what came of it, or why the case was skipped.
	Detail string `json:"detail"`
	// Tried, when set, is Detail without the outcome. It takes Detail's place beside Wanted and Got.
	Tried string `json:"-"`
	// Wanted, Got and Messages are those of a failure.
	Wanted   string    `json:"wanted,omitempty"`
	Got      string    `json:"got,omitempty"`
	Messages []Message `json:"messages,omitempty"`
	// Known marks a case that is expected to fail. It fails the run only by passing.
	Known bool          `json:"known,omitempty"`
	Took  time.Duration `json:"-"`
}

// Fact is something that a run saw and did not judge, such as the median time of an answer.
type Fact struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Report is the result of one run.
type Report struct {
	// Title names the kind of run, such as "Broker check". Subject names what was judged.
	Title, Subject string
	Started        time.Time
	Took           time.Duration
	// FailOn is the lowest level whose failure fails the run. The zero value is Must.
	FailOn Level
	// Rules are those that were picked, in the order in which to show them.
	Rules []Rule
	Cases []Case
	Facts []Fact
	// NotChecked says what the run could not see, a sentence each.
	NotChecked []string
	// Stopped says why the run ended early, if it did. Such a run has failed.
	Stopped string
}

// Passed reports whether the run ended, judged something, and has no case that fails it.
func (r *Report) Passed() bool {
	return r.Stopped == "" && r.counts().judged() > 0 && !slices.ContainsFunc(r.Cases, r.FailsRun)
}

// FailsRun reports whether this case alone would fail the run.
func (r *Report) FailsRun(c Case) bool {
	if c.Known {
		return c.Status == Passed
	}
	return c.Status == Failed && (c.Level == Must || r.FailOn == Should)
}

// Summary gives the verdict and the counts in one line.
func (r *Report) Summary() string {
	total := r.counts()
	mended := count(slices.DeleteFunc(slices.Clone(r.Cases), func(c Case) bool { return !c.Known })).Passed
	switch {
	case r.Stopped != "":
		return fmt.Sprintf("FAILED: the run stopped early (%s)", total)
	case total.judged() == 0:
		return fmt.Sprintf("FAILED: nothing was judged (%s)", total)
	case mended > 0:
		return fmt.Sprintf("FAILED: %s; %d listed as known to fail passed, and must come off the list", total, mended)
	case !r.Passed():
		return fmt.Sprintf("FAILED: %s", total)
	case total.Failed > 0:
		return fmt.Sprintf("PASSED: %s; the failures are known, or of should rules", total)
	}
	return fmt.Sprintf("PASSED: %s", total)
}

func (r *Report) rule(id RuleID) Rule {
	for _, rule := range r.Rules {
		if rule.ID == id {
			return rule
		}
	}
	return Rule{ID: id}
}

// problems returns the cases that need the reader's attention, those that fail the run first.
func (r *Report) problems() []Case {
	var fatal, others []Case
	for _, c := range r.Cases {
		switch {
		case r.FailsRun(c):
			fatal = append(fatal, c)
		case c.Status == Failed:
			others = append(others, c)
		}
	}
	return append(fatal, others...)
}

// label is the word that stands before a case in a list.
func (r *Report) label(c Case) string {
	switch {
	case r.FailsRun(c):
		return "FAIL"
	case c.Status == Failed && c.Known:
		return "known"
	case c.Status == Failed:
		return "warn"
	case c.Status == Skipped:
		return "skip"
	}
	return "ok"
}

type counts struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Skipped int `json:"skipped"`
}

func (r *Report) counts() counts { return count(r.Cases) }

func count(cases []Case) (c counts) {
	for _, one := range cases {
		switch one.Status {
		case Passed:
			c.Passed++
		case Failed:
			c.Failed++
		case Skipped:
			c.Skipped++
		}
	}
	return c
}

func (c counts) judged() int { return c.Passed + c.Failed }

func (c counts) String() string {
	parts := []string{fmt.Sprintf("%d passed", c.Passed)}
	if c.Failed > 0 {
		parts = append(parts, fmt.Sprintf("%d failed", c.Failed))
	}
	if c.Skipped > 0 {
		parts = append(parts, fmt.Sprintf("%d skipped", c.Skipped))
	}
	return strings.Join(parts, ", ")
}

// ruleResult is a rule with its cases.
type ruleResult struct {
	Rule
	Cases  []Case
	Counts counts
	// Label is that of the worst case.
	Label string
}

func (r *Report) byRule() (results []ruleResult) {
	bestFirst := []string{"skip", "ok", "known", "warn", "FAIL"}
	for _, rule := range r.Rules {
		result, worst := ruleResult{Rule: rule}, 0
		for _, c := range r.Cases {
			if c.Rule == rule.ID {
				result.Cases = append(result.Cases, c)
				worst = max(worst, slices.Index(bestFirst, r.label(c)))
			}
		}
		result.Counts, result.Label = count(result.Cases), bestFirst[worst]
		results = append(results, result)
	}
	return results
}
