package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

type junitDocument struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTotals
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTotals
	Timestamp string      `xml:"timestamp,attr"`
	Cases     []junitCase `xml:"testcase"`
}

type junitTotals struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     seconds `xml:"time,attr"`
}

// junitCase has passed if it has no problem.
type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Time    seconds       `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Skipped *junitProblem `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

// junitProblem says why a case did not pass: in one line, and in full.
type junitProblem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

type seconds time.Duration

func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

// WriteJUnit writes the report as JUnit XML.
func (r *Report) WriteJUnit(w io.Writer) error { return WriteJUnit(w, r) }

// WriteJUnit writes a suite for each report, which fails exactly when its run does. So a failure that the run
// tolerates is written as skipped, with its explanation.
func WriteJUnit(w io.Writer, reports ...*Report) error {
	var all junitDocument
	for _, r := range reports {
		suite := junitSuite{Name: text.Printable(r.Title), Timestamp: r.Started.UTC().Format("2006-01-02T15:04:05"), Cases: r.junitCases()}
		for _, c := range suite.Cases {
			suite.add(c)
			all.add(c)
		}
		all.Suites = append(all.Suites, suite)
	}
	document, err := xml.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+string(document)+"\n")
	return err
}

func (r *Report) junitCases() (tests []junitCase) {
	for _, c := range r.Cases {
		test := junitCase{Name: text.Printable(string(c.ID)), Class: string(c.Rule), File: text.Printable(c.File), Line: c.Line, Time: seconds(c.Took)}
		detail := text.Printable(c.Detail)
		if c.More > 0 {
			detail += fmt.Sprintf(" (%d more like it)", c.More)
		}
		switch {
		case c.Known && c.Status == Passed:
			test.Failure = &junitProblem{Message: knownButPassed}
		case r.FailsRun(c):
			test.Failure = &junitProblem{Message: detail, Text: r.Explain(c)}
		case c.Status == Failed:
			test.Skipped, test.Output = &junitProblem{Message: "failed, which does not fail the run: " + detail}, r.Explain(c)
		case c.Status == Skipped:
			test.Skipped = &junitProblem{Message: detail}
		}
		tests = append(tests, test)
	}
	if !r.complete() {
		tests = append(tests, junitCase{Name: "the run reaches a verdict", Class: "run", Error: &junitProblem{Message: r.Summary(), Text: r.Stopped}})
	}
	return tests
}

func (t *junitTotals) add(c junitCase) {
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
