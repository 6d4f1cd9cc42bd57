package player

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// verdict compares a step's outcome with what the step expects, and fills in its Checked and Mismatches.
type verdict struct {
	*Outcome
	file string
	step *scenarios.Step
}

func judge(file string, step *scenarios.Step, got *Outcome) {
	v, expect := &verdict{got, file, step}, cmp.Or(step.Expect, &scenarios.Expectation{})
	if expect.Status != 0 {
		status := "no HTTP status"
		if got.Status != 0 {
			status = strconv.Itoa(got.Status)
		}
		v.equal("status", "", strconv.Itoa(expect.Status), status)
	}
	if expect.AtLeast != 0 {
		v.check("at_least", "", got.Took >= time.Duration(expect.AtLeast), expect.AtLeast.String(), got.Took.Truncate(time.Millisecond).String())
	}
	if v.soundness(expect, got) {
		v.wholeCall(expect, got)
		for i := range got.Results {
			v.resource(expect, i, got.Results)
		}
	}
	slices.SortStableFunc(v.Mismatches, func(a, b Mismatch) int { return a.Line - b.Line })
}

// soundness reports whether the answer is whole and can be compared. A broken or refused answer fails the step
// unless the step expects it: otherwise "expect: {decision: Deny}" would hold for a forgotten login.
func (v *verdict) soundness(expect *scenarios.Expectation, got *Outcome) bool {
	decided := expect.Decision != nil || expect.Reason != nil || expect.Obligations != nil || expect.TTL != 0 || expect.Source != "" || expect.Cached != nil
	inside := decided || expect.Error != nil || expect.Message != nil || expect.Login != ""
	switch {
	case expect.Failure != "" && got.Broken == nil:
		v.check("failure", "", false, string(expect.Failure), "a sound answer")
	case expect.Failure != "":
		v.check("failure", "", got.Broken.isOfKind(expect.Failure), string(expect.Failure), got.Broken.Error())
	case got.Broken != nil:
		if inside || expect.Status == 0 || got.Broken.Kind != scenarios.BrokenHTTPError {
			v.check("answer", "", false, "a sound one", got.Broken.Error())
		}
	case got.Refusal != nil && expect.Error == nil && expect.Status == 0 && expect.Login == "":
		v.check("answer", "", false, "no error", got.Refusal.Error())
	default:
		return true
	}
	return false
}

// wholeCall checks a login or a logout.
func (v *verdict) wholeCall(expect *scenarios.Expectation, got *Outcome) {
	if v.step.Login == nil && v.step.Logout == nil {
		return
	}
	outcome, code, message := string(got.Login), scenarios.ErrorCode(""), got.Detail
	if got.Refusal != nil {
		code, message = got.Refusal.Code, got.Refusal.Text()
	}
	if got.Login == scenarios.LoginRefused {
		outcome += " (" + message + ")"
	}
	if expect.Login != "" {
		v.check("login", "", got.Login == expect.Login, string(expect.Login), outcome)
	} else if got.Login == scenarios.LoginRefused && got.Refusal == nil {
		v.check("login", "", false, "success", outcome)
	}
	v.texts(expect, 0, "", code, message)
}

func (v *verdict) texts(expect *scenarios.Expectation, i int, of string, code scenarios.ErrorCode, message string) {
	if i < len(expect.Error) {
		v.equal("error", of, string(expect.Error[i]), cmp.Or(string(code), string(scenarios.NoError)))
	}
	if i < len(expect.Message) {
		v.check("message", of, strings.Contains(message, expect.Message[i]), "one with "+strconv.Quote(expect.Message[i]), strconv.Quote(message))
	}
}

// resource checks every result that could be meant for one resource, so that no expectation holds by the luck of their order.
func (v *verdict) resource(expect *scenarios.Expectation, i int, results []Result) {
	got, of := &results[i], ""
	if len(results) > 1 {
		of = " for " + got.Name
	}
	if len(got.rivals) > 0 {
		of += " (several results have its ResourceId)"
	}
	v.result(expect, i, of, got)
	for _, rival := range got.rivals {
		v.result(expect, i, of, &rival)
	}
}

func (v *verdict) result(expect *scenarios.Expectation, i int, of string, got *Result) {
	const unanswered = "nothing: the journal shows no answer of the MVPD"
	reason, obligations, cached := unanswered, unanswered, "nothing: the journal does not show the call"
	if got.grounds != nil {
		reason, obligations = cmp.Or(string(got.grounds.reason), "none"), asSet(got.grounds.obligations)
	}
	if got.cached != nil {
		cached = strconv.FormatBool(*got.cached)
	}
	if i < len(expect.Decision) {
		v.equal("decision", of, string(expect.Decision[i]), string(got.Decision))
	}
	if i < len(expect.Reason) {
		v.equal("reason", of, string(expect.Reason[i]), reason)
	}
	if expect.Obligations != nil {
		v.equal("obligations", of, asSet(expect.Obligations), obligations)
	}
	if expect.TTL != 0 {
		v.equal("ttl", of, expect.TTL.String(), got.ttl.String())
	}
	if expect.Source != "" {
		v.equal("source", of, string(expect.Source), cmp.Or(string(got.source), "none"))
	}
	if expect.Cached != nil {
		v.equal("cached", of, strconv.FormatBool(*expect.Cached), cached)
	}
	v.texts(expect, i, of, got.code, strings.TrimSpace(got.summary+" "+got.Message))
}

func (v *verdict) equal(key, of, wanted, got string) { v.check(key, of, wanted == got, wanted, got) }

func (v *verdict) check(key, of string, holds bool, wanted, got string) {
	if !slices.Contains(v.Checked, key) {
		v.Checked = append(v.Checked, key)
	}
	if holds {
		return
	}
	line := v.step.Line
	if v.step.Expect != nil {
		line = cmp.Or(v.step.Expect.Lines[key], line)
	}
	v.Mismatches = append(v.Mismatches, Mismatch{File: v.file, Line: line, What: key + of, Wanted: wanted, Got: got})
}

func asSet(obligations []scenarios.ObligationID) string {
	return "[" + join(slices.Sorted(slices.Values(obligations))) + "]"
}
