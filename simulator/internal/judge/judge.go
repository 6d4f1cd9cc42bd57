// Package judge is the runner of every check. A check gives it rules and cases, and the runner makes the verdict:
// it picks the rules, marks known failures, tells of progress, and fails a run that did not judge what was asked.
package judge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

// Check describes a kind of run.
type Check struct {
	// Title names the kind, such as "Broker check". Subject names what is judged.
	Title, Subject string
	Rules          []report.Rule
	// Cases are the ids of all cases, if they are the same in every run. A known failure must then be one of them.
	Cases []report.CaseID
	// Needs says, for a rule that may get no case, what would give it one.
	Needs map[report.RuleID]string
}

// Rule is a row of a check's table of rules.
func Rule(id report.RuleID, level report.Level, source, sentence, harm string) report.Rule {
	return report.Rule{ID: id, Level: level, Source: source, Sentence: sentence, Harm: harm}
}

// Run is a check under way. Its methods may be called concurrently.
type Run struct {
	// Ctx ends when the run stops or is over, which frees whatever is still at work.
	Ctx     context.Context
	stop    context.CancelCauseFunc
	check   Check
	options report.Options
	turns   *turns

	mu     sync.Mutex
	report *report.Report
	// met holds the known failures whose case was added, and those whose rule has failed.
	met map[string]bool
	// So many units of the present stage are done, and so many failures were told.
	unit                  string
	done, total, failures int
}

// ErrInterrupted is the error of a run whose context has ended.
var ErrInterrupted = errors.New("interrupted before the end")

// Do tries play, which adds the cases, and returns the verdict. The error that stopped the run comes with
// the report so far. Only wrong options give no report.
func Do(ctx context.Context, check Check, options report.Options, play func(*Run)) (*report.Report, error) {
	rules, err := options.Pick(check.Rules, check.Cases)
	if err != nil {
		return nil, err
	}
	options.Progress = cmp.Or(options.Progress, io.Discard)
	r := &Run{check: check, options: options, met: map[string]bool{}, report: &report.Report{Title: check.Title, Started: time.Now(), Rules: rules}}
	if options.FailOnShould {
		r.report.FailOn = report.Should
	}
	r.Ctx, r.stop = context.WithCancelCause(ctx)
	var telling sync.WaitGroup
	telling.Go(func() { Try(r.tellProgress) })
	r.Contain(func() { play(r) })
	if err = context.Cause(r.Ctx); ctx.Err() != nil {
		err = ErrInterrupted
	}
	r.stop(nil)
	telling.Wait()
	return r.finish(err)
}

// Picks reports whether the run judges by a rule.
func (r *Run) Picks(id report.RuleID) bool {
	return slices.ContainsFunc(r.report.Rules, func(rule report.Rule) bool { return rule.ID == id })
}

// Hide names secrets, such as accounts' tokens, which the report masks in all that is added from then on.
func (r *Run) Hide(secrets ...string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.report.Hide(secrets...)
}

// Add records a case, unless its rule is not picked. It sets Level and Known.
func (r *Run) Add(c report.Case) {
	r.mu.Lock()
	defer r.mu.Unlock()
	i := slices.IndexFunc(r.report.Rules, func(rule report.Rule) bool { return rule.ID == c.Rule })
	if i < 0 {
		return
	}
	c.Level = r.report.Rules[i].Level
	for _, known := range r.options.Known {
		// A known failure is copied from a report, which shows a case's id masked.
		if known == string(c.Rule) && c.Status == report.Failed || known != string(c.Rule) && known == r.report.Clean(string(c.ID)) {
			c.Known, r.met[known] = true, true
		}
	}
	const mostTold = 50
	if kept, first := r.report.Add(c); first && c.Status == report.Failed && r.failures < mostTold {
		r.failures++
		_, _ = fmt.Fprintln(r.options.Progress, r.report.ProgressLine(kept)) // the report does not depend on it
	}
}

// Fact records something that the run saw and did not judge.
func (r *Run) Fact(name, value string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.report.Facts = append(r.report.Facts, report.Fact{Name: name, Value: r.report.Clean(value)})
}

// NotChecked says, in a sentence, what the run does not cover. That fails nothing.
func (r *Run) NotChecked(sentence string) { r.note(&r.report.NotChecked, sentence) }

// CouldNotJudge fails the run, since it was asked to judge something and could not. The phrase goes on the last
// line: "the logins were not judged, since the adapter does not support login".
func (r *Run) CouldNotJudge(phrase string) { r.note(&r.report.Unjudged, phrase) }

func (r *Run) note(list *[]string, note string) {
	const most = 30
	r.mu.Lock()
	defer r.mu.Unlock()
	switch note = r.report.Clean(note); {
	case slices.Contains(*list, note):
	case len(*list) < most:
		*list = append(*list, note)
	case len(*list) == most:
		*list = append(*list, "and more")
	}
}

func (r *Run) finish(stopped error) (*report.Report, error) {
	result := r.report
	result.Subject, result.Took = result.Clean(r.check.Subject), time.Since(result.Started)
	if stopped != nil {
		if result.Stopped = result.Clean(stopped.Error()); result.Stopped != stopped.Error() {
			stopped = stoppedError{result.Stopped, stopped}
		}
		return result, stopped
	}
	for _, rule := range result.Rules {
		r.closeRule(rule.ID)
	}
	for _, known := range r.options.Known {
		if rule, _, isCase := strings.Cut(known, "/"); isCase && !r.met[known] && r.Picks(report.RuleID(rule)) {
			r.NotChecked(fmt.Sprintf("The known failure %s, which is no case of this run.", known))
		}
	}
	return result, nil
}

// closeRule settles what can be said of a rule only once all its cases are in.
func (r *Run) closeRule(id report.RuleID) {
	ofRule := func(c report.Case) bool { return c.Rule == id }
	if !slices.ContainsFunc(r.report.Cases, ofRule) {
		r.Add(report.Case{ID: report.CaseID(id), Rule: id, Status: report.Skipped, Detail: cmp.Or(r.check.Needs[id], "Nothing exercised it.")})
	}
	cases := r.report.Cases
	judged := slices.IndexFunc(cases, func(c report.Case) bool { return ofRule(c) && c.Status != report.Skipped })
	switch {
	case judged < 0 && slices.Contains(r.options.Only, string(id)):
		why := strings.TrimSuffix(cases[slices.IndexFunc(cases, ofRule)].Detail, ".")
		r.CouldNotJudge(fmt.Sprintf("the rule %s was asked for and not judged (%s)", id, why))
	case judged >= 0 && slices.Contains(r.options.Known, string(id)) && !r.met[string(id)]:
		// The rule was expected to fail, and all its cases have passed.
		cases[judged].Known = true
	}
}

// stoppedError is the error that stopped a run, in the report's masked words.
type stoppedError struct {
	masked string
	cause  error
}

func (e stoppedError) Error() string { return e.masked }
func (e stoppedError) Unwrap() error { return e.cause }
