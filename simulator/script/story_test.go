package script_test

import (
	"context"
	"encoding/xml"
	"errors"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"github.com/mvpdsim/mvpdsim/simulator/script"
)

const awkward = `version: 1
description: "a\e]0;title\a"
mvpd: {id: A, name: "\e[2J"}
channels: {"<b>&]]>\u009b": {}}
subscribers: [{id: "bob\u202e"}]
rules: [{name: r, then: {decision: Deny, message: "no\u009b2J"}}]
script:
- say: "one\e[31m\rtwo\nthree"
- authorize: {subscriber: "bob\u202e", resource: "<rss><channel><title>&lt;b>&amp;]]&gt;\u009b</title></channel></rss>"}
  expect: {message: "\0\uffff"}
- advance: 1h
- advance: 2h
`

func TestUsersTextNeverSteersATerminal(t *testing.T) {
	t.Parallel()
	ownColors := regexp.MustCompile("\x1b\\[(0|1|2|36|1;3[123])m")
	for _, color := range []bool{false, true} {
		_, story := play(t, script.Player{Color: color, Wire: true}, read(t, awkward))
		if ownColors.MatchString(story) != color {
			t.Errorf("with Color %v:\n%q", color, story)
		}
		story = ownColors.ReplaceAllString(story, "")
		if strings.ContainsFunc(story, func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }) {
			t.Errorf("a control character in %q", story)
		}
		for _, want := range []string{`one\x1b[31m\rtwo` + "\nthree\n", "> POST /mvpd/A/xacml", "< HTTP/1.1 200 OK", "<Decision>Deny</Decision>"} {
			if !strings.Contains(story, want) {
				t.Errorf("no %q in\n%s", want, story)
			}
		}
	}
}

func TestJUnitTellsFailedStoppedAndUnplayedSteps(t *testing.T) {
	t.Parallel()
	pauses := 0
	stopped, err := script.Player{Pause: func(context.Context) error {
		pauses++
		if pauses == 2 {
			return errors.New("the room is <empty>")
		}
		return nil
	}}.Play(t.Context(), read(t, awkward))
	if err == nil {
		t.Fatal("the pause's error is lost")
	}
	unscripted, _ := script.Player{}.Play(t.Context(), read(t, header))
	passed, _ := play(t, script.Player{}, read(t, header+"script: {login: ann}"))
	var text strings.Builder
	if err := script.WriteJUnit(&text, stopped, unscripted, passed); err != nil {
		t.Fatal(err)
	}
	var got struct {
		Cases []struct {
			Name    string `xml:"name,attr"`
			Line    int    `xml:"line,attr"`
			Failure string `xml:"failure"`
		} `xml:"testsuite>testcase"`
	}
	if err := xml.Unmarshal([]byte(text.String()), &got); err != nil {
		t.Fatalf("%v in\n%s", err, &text)
	}
	if !strings.Contains(text.String(), `<testsuites tests="6" failures="1" errors="2" skipped="2"`) || len(got.Cases) != 6 {
		t.Fatal(&text)
	}
	if first := got.Cases[0]; first.Name != `2. bob\u202e asks the MVPD for <b>&]]>\u009b` || first.Line != 9 || !strings.Contains(first.Failure, "s.yaml:10: message: wanted") {
		t.Errorf("got %+v", first)
	}
}
