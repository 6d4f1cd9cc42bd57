// Package junit writes test results as JUnit XML, which CI systems read.
package junit

import (
	"encoding/xml"
	"io"
	"strconv"
	"time"
)

// Suite is a group of cases that ran together.
type Suite struct {
	Name    string
	Started time.Time
	Cases   []Case
}

// Case is one test. It has passed if it has no problem.
type Case struct {
	Name    string   `xml:"name,attr"`
	Class   string   `xml:"classname,attr"`
	File    string   `xml:"file,attr,omitempty"`
	Line    int      `xml:"line,attr,omitempty"`
	Time    Seconds  `xml:"time,attr"`
	Failure *Problem `xml:"failure"`
	Error   *Problem `xml:"error"`
	Skipped *Problem `xml:"skipped"`
	Output  string   `xml:"system-out,omitempty"`
}

// Problem says why a case did not pass: in one line, and in full.
type Problem struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// Seconds is a duration, written as JUnit does.
type Seconds time.Duration

// MarshalText gives seconds with three decimals.
func (s Seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

type tally struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Skipped  int     `xml:"skipped,attr"`
	Time     Seconds `xml:"time,attr"`
}

func (t *tally) add(c Case) {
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

type suitesElement struct {
	XMLName xml.Name `xml:"testsuites"`
	tally
	Suites []suiteElement `xml:"testsuite"`
}

type suiteElement struct {
	Name string `xml:"name,attr"`
	tally
	Timestamp string `xml:"timestamp,attr"`
	Cases     []Case `xml:"testcase"`
}

// Write writes one document with all the suites, and their totals.
func Write(w io.Writer, suites ...Suite) error {
	var all suitesElement
	for _, suite := range suites {
		element := suiteElement{Name: suite.Name, Timestamp: suite.Started.UTC().Format("2006-01-02T15:04:05"), Cases: suite.Cases}
		for _, c := range suite.Cases {
			element.add(c)
			all.add(c)
		}
		all.Suites = append(all.Suites, element)
	}
	document, err := xml.MarshalIndent(all, "", "  ")
	if err != nil {
		return err
	}
	_, err = io.WriteString(w, xml.Header+string(document)+"\n")
	return err
}
