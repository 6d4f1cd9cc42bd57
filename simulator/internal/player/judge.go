package player

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// judge compares the step's outcome with what it expects, and fills in Checked and Mismatches.
func (c *call) judge() {
	expect := c.expect
	c.equal("status", "", given("", expect.Status), cmp.Or(given("", c.Status), "no HTTP status"))
	c.check("at_least", "", c.Took >= time.Duration(expect.AtLeast), given("", expect.AtLeast), c.Took.Truncate(time.Millisecond).String())
	decided := expect.Decision != nil || expect.Reason != nil || expect.Obligations != nil || expect.TTL != 0 || expect.Source != "" || expect.Cached != nil
	readsBody := decided || expect.Error != nil || expect.Message != nil || expect.Login != ""
	// A broken or refused answer fails the step unless the step expects it: otherwise
	// "expect: {decision: Deny}" would hold for a forgotten login.
	switch {
	case expect.Failure != "" && c.Broken == nil:
		c.check("failure", "", false, string(expect.Failure), "a sound answer")
	case expect.Failure != "":
		c.check("failure", "", c.Broken.isOfKind(expect.Failure), string(expect.Failure), c.Broken.Error())
	case c.Broken != nil && expect.Status != 0 && !readsBody && c.Broken.Kind == scenarios.BrokenHTTPError: // judged by its status
	case c.Broken != nil:
		c.check("answer", "", false, "a sound one", c.Broken.Error())
	case c.Refusal != nil && expect.Error == nil && expect.Status == 0 && expect.Login == "":
		c.check("answer", "", false, "no error", c.Refusal.Error())
	case c.step.Login != nil || c.step.Logout != nil:
		c.judgeVisit()
	default:
		c.judgeResults()
	}
	slices.SortStableFunc(c.Mismatches, func(a, b Mismatch) int { return a.Line - b.Line })
}

func (c *call) judgeVisit() {
	outcome, code, message := string(c.Login), scenarios.ErrorCode(""), c.Detail
	if c.Refusal != nil {
		code, message = c.Refusal.Code, c.Refusal.Text()
	}
	if c.Login == scenarios.LoginRefused {
		outcome += " (" + message + ")"
	}
	c.check("login", "", c.Login == c.expect.Login, string(c.expect.Login), outcome)
	if c.expect.Login == "" && c.Login == scenarios.LoginRefused && c.Refusal == nil {
		c.check("login", "", false, "success", outcome)
	}
	c.judgeTexts(0, "", code, message)
}

// judgeResults checks every result that could be meant for a resource, so that no expectation holds by the luck of their order.
func (c *call) judgeResults() {
	for i, own := range c.Results {
		var of string
		if len(c.Results) > 1 {
			of = " for " + own.Name
		}
		if len(own.rivals) > 0 {
			of += " (several results have its ResourceId)"
		}
		for _, got := range append([]Result{own}, own.rivals...) {
			const unanswered = "nothing: the journal shows no answer of the MVPD"
			reason, obligations := unanswered, unanswered
			if got.answered {
				reason, obligations = cmp.Or(string(got.reason), "none"), asSet(got.obligations)
			}
			c.equal("decision", of, nth(c.expect.Decision, i), string(got.Decision))
			c.equal("reason", of, nth(c.expect.Reason, i), reason)
			if c.expect.Obligations != nil {
				c.equal("obligations", of, asSet(c.expect.Obligations), obligations)
			}
			c.equal("ttl", of, given("", c.expect.TTL), got.ttl.String())
			c.equal("source", of, string(c.expect.Source), cmp.Or(string(got.source), "none"))
			c.equal("cached", of, stated("", c.expect.Cached), cmp.Or(stated("", got.cached), "nothing: the journal does not show the call"))
			c.judgeTexts(i, of, got.code, strings.TrimSpace(got.summary+" "+got.Message))
		}
	}
}

func (c *call) judgeTexts(i int, of string, code scenarios.ErrorCode, message string) {
	c.equal("error", of, nth(c.expect.Error, i), cmp.Or(string(code), string(scenarios.NoError)))
	if part := nth(c.expect.Message, i); part != "" {
		c.check("message", of, strings.Contains(message, part), "one with "+strconv.Quote(part), strconv.Quote(message))
	}
}

func (c *call) equal(key, of, wanted, got string) { c.check(key, of, wanted == got, wanted, got) }

// check judges one key of the expectation, unless nothing is wanted of it.
func (c *call) check(key, of string, holds bool, wanted, got string) {
	if wanted != "" && !slices.Contains(c.Checked, key) {
		c.Checked = append(c.Checked, key)
	}
	if wanted != "" && !holds {
		file, line := cmp.Or(c.step.File, c.scenario.Source), cmp.Or(c.expect.Lines[key], c.step.Line)
		c.Mismatches = append(c.Mismatches, Mismatch{File: file, Line: line, What: key + of, Wanted: wanted, Got: c.secrets.Replace(got)})
	}
}

func nth[T ~string](values []T, i int) string {
	if i >= len(values) {
		return ""
	}
	return string(values[i])
}

func asSet(obligations []scenarios.ObligationID) string {
	return "[" + join(slices.Sorted(slices.Values(obligations))...) + "]"
}
