package script

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// story tells a play. All text goes out through line, which makes it printable.
type story struct {
	out         io.Writer
	color, wire bool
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

func (s *story) narrate(text string) {
	if text == "" {
		return
	}
	s.line(0)
	for line := range strings.Lines(strings.TrimSpace(text)) {
		s.line(0, span{bold, strings.TrimSpace(line)})
	}
}

func (s *story) action(text string) {
	if text != "" {
		s.line(2, span{cyan, "→ " + text})
	}
}

var passwordField = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(^|&)(password|client_secret)=[^&]*`) })

// message shows an HTTP message, marked as curl marks it.
func (s *story) message(mark, start string, header http.Header, body []byte) {
	if !s.wire {
		return
	}
	lines := []string{start}
	for _, name := range slices.Sorted(maps.Keys(header)) {
		lines = append(lines, name+": "+strings.Join(header[name], ", "))
	}
	lines = append(lines, "", passwordField().ReplaceAllString(strings.TrimSpace(string(body)), "$1$2=[hidden]"))
	s.transcript(mark, strings.Join(lines, "\n"))
}

// transcript shows an HTTP message that is already text, with the mark before each line.
func (s *story) transcript(mark, text string) {
	if !s.wire {
		return
	}
	for line := range strings.Lines(strings.NewReplacer("\r\n", "\n", "\t", "    ").Replace(strings.TrimSpace(text))) {
		s.line(4, span{dim, mark + " " + strings.TrimSuffix(line, "\n")})
	}
}

func (s *story) answer(got *answer) {
	switch {
	case got.broken != nil:
		s.line(4, span{yellow, "No usable answer"}, span{plain, "  " + got.broken.Error()})
	case got.refusal != nil:
		s.line(4, span{red, "Refused"}, span{plain, "  " + got.refusal.Error()})
	case got.login == scenarios.LoginRefused:
		s.line(4, span{red, "Refused"}, span{plain, "  " + got.detail})
	case got.login == scenarios.LoginSkipped:
		s.line(4, span{green, "No login needed"}, span{plain, given("  ", got.detail)})
	case got.login != "":
		s.line(4, span{green, "Logged in"}, span{plain, "  " + string(got.login) + circumstances(got.detail)})
	default:
		s.results(got.results)
	}
	// Below this, a time says more about the machine than about the scenario.
	const noticeable = 200 * time.Millisecond
	if got.took >= noticeable {
		s.line(4, span{dim, "after " + elapsed(got.took)})
	}
}

func (s *story) results(results []result) {
	const widestAligned = 32
	var nameWidth, decisionWidth int
	for _, r := range results {
		nameWidth = min(max(nameWidth, utf8.RuneCountInString(resourceName(r.resource))), widestAligned)
		decisionWidth = max(decisionWidth, len(r.decision))
	}
	for _, r := range results {
		var name string
		if len(results) > 1 {
			name = fmt.Sprintf("%-*s  ", nameWidth, resourceName(r.resource))
		}
		decision := span{yellow, fmt.Sprintf("%-*s", decisionWidth, r.decision)}
		switch r.decision {
		case scenarios.Permit:
			decision.style = green
		case scenarios.Deny:
			decision.style = red
		}
		s.line(4, span{plain, name}, decision, span{plain, "  " + r.particulars()})
		if r.decision != scenarios.Permit && r.message != "" {
			s.line(4+utf8.RuneCountInString(name), span{dim, "“" + r.message + "”"})
		}
	}
}

func (r *result) particulars() string {
	parts := []string{string(r.code)}
	if r.source != scenarios.SourceMVPD {
		parts = append(parts, given("by ", r.source))
	}
	if r.cached != nil && *r.cached {
		parts = append(parts, "from the broker's cache")
	}
	if r.grounds != nil {
		parts = append(parts, string(r.grounds.reason), given("obligations ", join(r.grounds.obligations)))
	}
	if r.ttl > 0 {
		parts = append(parts, "TTL "+r.ttl.String())
	}
	if len(r.rivals) > 0 {
		parts = append(parts, "another result has the same ResourceId")
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

func (s *story) verdict(v *verdict) {
	for _, mismatch := range v.mismatches {
		s.line(4, span{red, "✗ " + mismatch.String()})
	}
	if len(v.mismatches) == 0 && len(v.keys) > 0 {
		s.line(4, span{green, "✓"}, span{dim, " as expected: " + join(v.keys)})
	}
}

func (s *story) ending(report *Report) {
	checks, failed := 0, 0
	for _, step := range report.played {
		checks += step.checks
		failed += min(len(step.mismatches), 1)
	}
	s.line(0)
	steps := count(len(report.played), "step")
	if failed == 0 {
		s.line(0, span{green, "PASS"}, span{plain, " " + report.scenario.Source + ": " + steps + ", " + count(checks, "expectation")})
		return
	}
	s.line(0, span{red, "FAIL"}, span{plain, " " + report.scenario.Source + ": " + strconv.Itoa(failed) + " of " + steps})
}
