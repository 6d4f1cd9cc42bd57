package script

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/player"
)

// story tells a play. All text goes out through line, which makes it printable.
type story struct {
	out   io.Writer
	color bool
	// err is the first error of out.
	err error
}

// style is an ANSI select-graphic-rendition parameter.
type style string

const (
	plain  style = ""
	bold   style = "1"
	dim    style = "2"
	red    style = "1;31"
	green  style = "1;32"
	yellow style = "1;33"
	cyan   style = "36"
)

var decisionStyles = map[scenarios.Decision]style{scenarios.Permit: green, scenarios.Deny: red}

type span struct {
	style style
	text  string
}

func (s *story) line(indent int, spans ...span) {
	var out strings.Builder
	out.WriteString(strings.Repeat(" ", indent))
	for _, span := range spans {
		if s.color && span.style != plain && span.text != "" {
			out.WriteString("\x1b[" + string(span.style) + "m" + text.Printable(span.text) + "\x1b[0m")
		} else {
			out.WriteString(text.Printable(span.text))
		}
	}
	if s.err == nil {
		_, s.err = io.WriteString(s.out, strings.TrimRight(out.String(), " ")+"\n")
	}
}

func (s *story) title(scenario *scenarios.Scenario, note string) {
	s.line(0, span{bold, scenario.Source}, span{plain, " · " + scenario.MVPD.Name})
	for _, text := range []string{strings.TrimSpace(scenario.Description), note} {
		if text != "" {
			s.line(0, span{dim, text})
		}
	}
	if scenario.Script[0].Say == "" {
		s.line(0)
	}
}

// step tells what a step says and does, before it is played.
func (s *story) step(step *scenarios.Step) {
	if step.Say != "" {
		s.line(0)
	}
	for line := range strings.Lines(strings.TrimSpace(step.Say)) {
		s.line(0, span{bold, strings.TrimSpace(line)})
	}
	if action := player.Describe(step); action != "" {
		s.line(2, span{cyan, "→ " + action})
	}
}

// message shows an HTTP message, with the mark before each line as curl has it.
func (s *story) message(mark, message string) {
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\t", "    ").Replace(strings.TrimSpace(message))) {
		s.line(4, span{dim, mark + " " + strings.TrimSuffix(line, "\n")})
	}
}

func (s *story) outcome(got *player.Outcome) {
	switch headline, detail := got.Headline(); {
	case headline == "":
		s.results(got.Results)
	case got.Broken != nil:
		s.line(4, span{yellow, headline}, span{plain, "  " + detail})
	case got.Refusal != nil || got.Login == scenarios.LoginRefused:
		s.line(4, span{red, headline}, span{plain, "  " + detail})
	default:
		s.line(4, span{green, headline}, span{plain, "  " + detail})
	}
	// Below this, a time says more about the machine than about the scenario.
	const noticeable = 200 * time.Millisecond
	if got.Took >= noticeable {
		s.line(4, span{dim, "after " + got.Took.Truncate(time.Millisecond).String()})
	}
	for _, mismatch := range got.Mismatches {
		s.line(4, span{red, "✗ " + mismatch.String()})
	}
	if len(got.Mismatches) == 0 && len(got.Checked) > 0 {
		s.line(4, span{green, "✓"}, span{dim, " as expected: " + strings.Join(got.Checked, ", ")})
	}
}

func (s *story) results(results []player.Result) {
	const widestAligned = 32
	var nameWidth, decisionWidth int
	for _, r := range results {
		nameWidth = min(max(nameWidth, utf8.RuneCountInString(r.Name)), widestAligned)
		decisionWidth = max(decisionWidth, len(r.Decision))
	}
	for _, r := range results {
		var name string
		if len(results) > 1 {
			name = fmt.Sprintf("%-*s  ", nameWidth, r.Name)
		}
		decision := span{cmp.Or(decisionStyles[r.Decision], yellow), fmt.Sprintf("%-*s", decisionWidth, r.Decision)}
		s.line(4, span{plain, name}, decision, span{plain, "  " + r.Particulars()})
		if r.Decision != scenarios.Permit && r.Message != "" {
			s.line(4+utf8.RuneCountInString(name), span{dim, "“" + r.Message + "”"})
		}
	}
}

func (s *story) ending(report *Report) {
	checks, failed := 0, 0
	for _, step := range report.played {
		checks += len(step.Checked)
		failed += min(len(step.Mismatches), 1)
	}
	s.line(0)
	steps := text.Count(len(report.played), "step")
	if failed == 0 {
		s.line(0, span{green, "PASS"}, span{plain, " " + report.scenario.Source + ": " + steps + ", " + text.Count(checks, "expectation")})
		return
	}
	s.line(0, span{red, "FAIL"}, span{plain, " " + report.scenario.Source + ": " + strconv.Itoa(failed) + " of " + steps})
}
