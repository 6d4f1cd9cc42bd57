package script

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/junit"
	"github.com/mvpdsim/mvpdsim/internal/text"
)

// WriteJUnit writes reports of [Player.Play] as JUnit XML: a suite for each script, and a case for each step that acts.
func WriteJUnit(w io.Writer, reports ...Report) error {
	var suites []junit.Suite
	for _, report := range reports {
		suites = append(suites, junit.Suite{Name: text.Printable(report.scenario.Source), Started: report.started, Cases: report.cases()})
	}
	return junit.Write(w, suites...)
}

func (r *Report) cases() (cases []junit.Case) {
	blank := junit.Case{Class: string(r.scenario.MVPD.ID), File: text.Printable(r.scenario.Source)}
	for i := range r.scenario.Script {
		step, c := &r.scenario.Script[i], blank
		action := describe(step)
		stoppedHere := r.stopped != nil && i == len(r.played) && r.nextLine() != 0
		if action == "" && !stoppedHere {
			continue
		}
		c.File = text.Printable(cmp.Or(step.File, r.scenario.Source))
		c.Name, c.Line = text.Printable(fmt.Sprintf("%d. %s", i+1, cmp.Or(action, step.Say))), step.Line
		switch {
		case i < len(r.played):
			c.Time, c.Failure = junit.Seconds(r.played[i].took), failureOf(r.played[i].mismatches)
		case stoppedHere:
			c.Error = &junit.Problem{Message: r.stopped.Error()}
		default:
			c.Skipped = &junit.Problem{Message: "the play ended before this step"}
		}
		cases = append(cases, c)
	}
	if r.stopped != nil && r.nextLine() == 0 {
		blank.Name, blank.Error = "the script can be played", &junit.Problem{Message: r.stopped.Error()}
		cases = append(cases, blank)
	}
	return cases
}

func failureOf(mismatches []Mismatch) *junit.Problem {
	if len(mismatches) == 0 {
		return nil
	}
	lines := make([]string, len(mismatches))
	for i, mismatch := range mismatches {
		lines[i] = mismatch.String()
	}
	return &junit.Problem{Message: lines[0], Text: strings.Join(lines, "\n")}
}
