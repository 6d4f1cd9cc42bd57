package script

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

type junitTally struct {
	Tests    int          `xml:"tests,attr"`
	Failures int          `xml:"failures,attr"`
	Errors   int          `xml:"errors,attr"`
	Skipped  int          `xml:"skipped,attr"`
	Time     junitSeconds `xml:"time,attr"`
}

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTally
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTally
	Timestamp string      `xml:"timestamp,attr"`
	Cases     []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr"`
	Line    int           `xml:"line,attr,omitempty"`
	Time    junitSeconds  `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

type junitSeconds time.Duration

func (s junitSeconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

// WriteJUnit writes reports of [Player.Play] as JUnit XML: a suite for each script, and a case for each step that acts.
func WriteJUnit(w io.Writer, reports ...Report) error {
	var all junitSuites
	for _, report := range reports {
		suite := junitSuite{Name: text.Printable(report.scenario.Source), Timestamp: report.started.UTC().Format("2006-01-02T15:04:05"), Cases: report.cases()}
		for _, c := range suite.Cases {
			suite.add(c)
			all.add(c)
		}
		all.Suites = append(all.Suites, suite)
	}
	text, err := xml.MarshalIndent(all, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}

func (t *junitTally) add(c junitCase) {
	t.Tests++
	t.Time += c.Time
	switch {
	case c.Failure != nil:
		t.Failures++
	case c.Error != nil:
		t.Errors++
	case c.Skipped != nil:
		t.Skipped++
	}
}

func (r *Report) cases() (cases []junitCase) {
	blank := junitCase{Class: string(r.scenario.MVPD.ID), File: text.Printable(r.scenario.Source)}
	for i := range r.scenario.Script {
		step, c := &r.scenario.Script[i], blank
		action := describe(step)
		stoppedHere := r.stopped != nil && i == len(r.played) && r.nextLine() != 0
		if action == "" && !stoppedHere {
			continue
		}
		c.Name, c.Line = text.Printable(fmt.Sprintf("%d. %s", i+1, cmp.Or(action, step.Say))), step.Line
		switch {
		case i < len(r.played):
			c.Time, c.Failure = junitSeconds(r.played[i].took), failureOf(r.played[i].mismatches)
		case stoppedHere:
			c.Error = &junitProblem{Message: r.stopped.Error()}
		default:
			c.Skipped = &junitProblem{Message: "the play ended before this step"}
		}
		cases = append(cases, c)
	}
	if r.stopped != nil && r.nextLine() == 0 {
		blank.Name, blank.Error = "the script can be played", &junitProblem{Message: r.stopped.Error()}
		cases = append(cases, blank)
	}
	return cases
}

func failureOf(mismatches []Mismatch) *junitProblem {
	if len(mismatches) == 0 {
		return nil
	}
	lines := make([]string, len(mismatches))
	for i, mismatch := range mismatches {
		lines[i] = mismatch.String()
	}
	return &junitProblem{Message: lines[0], Text: strings.Join(lines, "\n")}
}
