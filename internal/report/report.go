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
	Known bool `json:"known,omitempty"`
	// More counts further cases that ended like this one, and are not listed.
	More int           `json:"more,omitempty"`
	Took time.Duration `json:"-"`
	// File and Line say where a case is written, if a user wrote it.
	File string `json:"-"`
	Line int    `json:"-"`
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
	// Unjudged says what the run was asked to judge and could not, a phrase each. Such a run has failed too.
	Unjudged []string

	// hidden masks the secrets. It is made on first need.
	secrets []string
	hidden  *strings.Replacer
	// listed has the indexes of the cases with each ending, and roughlyAlike the last with each rough one.
	listed       map[ending][]int
	roughlyAlike map[ending]int
	weight       int
}

// Passed reports whether the run judged what it was asked to, and has no case that fails it.
func (r *Report) Passed() bool { return r.complete() && !slices.ContainsFunc(r.Cases, r.FailsRun) }

func (r *Report) complete() bool {
	return r.Stopped == "" && len(r.Unjudged) == 0 && count(r.Cases).judged() > 0
}

// FailsRun reports whether this case alone would fail the run.
func (r *Report) FailsRun(c Case) bool {
	if c.Known {
		return c.Status == Passed
	}
	return c.Status == Failed && (c.Level == Must || r.FailOn == Should)
}

// Summary gives the verdict, the counts and the rules that nothing exercised, in one line.
func (r *Report) Summary() string {
	total := count(r.Cases)
	verdict := "FAILED: " + total.String()
	switch {
	case r.Stopped != "":
		return fmt.Sprintf("FAILED: the run stopped early (%s)", total)
	case total.judged() == 0:
		return strings.Join(append([]string{fmt.Sprintf("FAILED: nothing was judged (%s)", total)}, r.Unjudged...), "; ")
	case r.Passed():
		verdict = "PASSED: " + total.String()
	}
	parts := append([]string{verdict}, r.Unjudged...)
	if r.Passed() && total.Failed > 0 {
		parts = append(parts, "the failures are known, or of should rules")
	}
	if mended := count(slices.DeleteFunc(slices.Clone(r.Cases), func(c Case) bool { return !c.Known })).Passed; mended > 0 {
		parts = append(parts, fmt.Sprintf("%d listed as known to fail passed, and must come off the list", mended))
	}
	if skipped := r.skippedRules(); len(skipped) > 0 {
		parts = append(parts, "rules not judged: "+strings.Join(skipped, ", "))
	}
	return strings.Join(parts, "; ")
}

func (r *Report) skippedRules() []string {
	ids := []string{}
	for _, result := range r.byRule() {
		if result.Counts.judged() == 0 {
			ids = append(ids, string(result.ID))
		}
	}
	return ids
}

// problem is a case that needs the reader's attention, with the others that ended in the same way.
type problem struct {
	Case
	// Alike are the first few of the others, and Times counts all, with the case itself.
	Alike []Case
	Times int
}

// problems returns those that fail the run first.
func (r *Report) problems() (all []problem) {
	const mostNamed = 10
	index := map[ending]int{}
	for _, fatal := range []bool{true, false} {
		for _, c := range r.Cases {
			if r.FailsRun(c) != fatal || !fatal && c.Status != Failed {
				continue
			}
			i, seen := index[c.ending()]
			if !seen {
				i, index[c.ending()], all = len(all), len(all), append(all, problem{Case: c})
			} else if len(all[i].Alike) < mostNamed {
				all[i].Alike = append(all[i].Alike, c)
			}
			all[i].Times += 1 + c.More
		}
	}
	return all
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

func gravity(label string) int {
	return slices.Index([]string{"skip", "ok", "known", "warn", "FAIL"}, label)
}

// counts has the number of cases with each status.
type counts struct {
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Skipped int `json:"skipped"`
}

func count(cases []Case) (c counts) {
	for _, one := range cases {
		switch one.Status {
		case Passed:
			c.Passed += 1 + one.More
		case Failed:
			c.Failed += 1 + one.More
		case Skipped:
			c.Skipped += 1 + one.More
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
	Cases    []Case
	Counts   counts
	Problems []problem
	// Label is that of the worst case.
	Label string
}

func (r *Report) byRule() (results []ruleResult) {
	problems := r.problems()
	for _, rule := range r.Rules {
		result := ruleResult{Rule: rule, Label: "skip"}
		result.Cases = slices.DeleteFunc(slices.Clone(r.Cases), func(c Case) bool { return c.Rule != rule.ID })
		result.Problems = slices.DeleteFunc(slices.Clone(problems), func(p problem) bool { return p.Rule != rule.ID })
		result.Counts = count(result.Cases)
		for _, c := range result.Cases {
			if label := r.label(c); gravity(label) > gravity(result.Label) {
				result.Label = label
			}
		}
		results = append(results, result)
	}
	return results
}
