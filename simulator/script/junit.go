package script

import (
	"cmp"
	"fmt"
	"io"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
)

// WriteJUnit writes reports of [Player.Play] as JUnit XML: a suite for each script, and a case for each step that acts.
func WriteJUnit(w io.Writer, reports ...Report) error {
	var suites []*report.Report
	for _, r := range reports {
		suite := &report.Report{Title: r.scenario.Source, Started: r.started, Cases: r.cases()}
		if r.stopped != nil {
			suite.Stopped = r.stopped.Error()
		}
		suites = append(suites, suite)
	}
	return report.WriteJUnit(w, suites...)
}

func (r *Report) cases() (cases []report.Case) {
	for i := range r.scenario.Script {
		step := &r.scenario.Script[i]
		action := player.Describe(step)
		// A script that only narrates still needs a case, or its suite would count as not judged.
		if action == "" && (len(cases) > 0 || i < len(r.scenario.Script)-1) {
			continue
		}
		c := report.Case{
			ID: report.CaseID(fmt.Sprintf("%d. %s", i+1, cmp.Or(action, step.Say))), Rule: report.RuleID(r.scenario.MVPD.ID), Level: report.Must,
			File: cmp.Or(step.File, r.scenario.Source), Line: step.Line, Status: report.Skipped, Detail: "the play ended before this step did",
		}
		if i < len(r.played) {
			c.Status, c.Detail, c.Took = report.Passed, "", r.played[i].Took
			for _, mismatch := range r.played[i].Mismatches {
				c.Status, c.Detail = report.Failed, cmp.Or(c.Detail, mismatch.String())
				c.Messages = append(c.Messages, report.Message{Title: mismatch.What, Text: mismatch.String()})
			}
		}
		cases = append(cases, c)
	}
	return cases
}
