package report

import (
	"encoding/json"
	"encoding/xml"
	"io"
	"strings"
	"testing"
)

func reportOf(cases ...Case) *Report {
	return &Report{Title: "Broker check", Subject: "./adapter", Cases: cases, Rules: []Rule{
		{ID: "deny", Level: Must, Sentence: "It refuses.", Source: "XACML 2.0", Harm: "Anyone watches."},
		{ID: "upgrade", Level: Should, Sentence: "It offers.", Source: "our choice", Harm: "No sale."},
	}}
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var out strings.Builder
	if err := write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestVerdictIsTheSameInEveryFormat(t *testing.T) {
	passed := Case{ID: "deny/a", Rule: "deny", Level: Must, Status: Passed}
	warning := Case{ID: "upgrade/a", Rule: "upgrade", Level: Should, Status: Failed}
	for name, c := range map[string]struct {
		cases   []Case
		failOn  Level
		stopped string
		want    bool
	}{
		"all passed":             {cases: []Case{passed}, want: true},
		"no case":                {},
		"all skipped":            {cases: []Case{{Rule: "deny", Status: Skipped}}},
		"stopped":                {cases: []Case{passed}, stopped: "the adapter ended"},
		"a must failed":          {cases: []Case{passed, {Rule: "deny", Level: Must, Status: Failed}}},
		"a should failed":        {cases: []Case{passed, warning}, want: true},
		"failing on should":      {cases: []Case{passed, warning}, failOn: Should},
		"a known failure":        {cases: []Case{{Rule: "deny", Level: Must, Status: Failed, Known: true}}, want: true},
		"a known failure passed": {cases: []Case{{Rule: "deny", Level: Must, Status: Passed, Known: true}}},
	} {
		t.Run(name, func(t *testing.T) {
			r := reportOf(c.cases...)
			r.FailOn, r.Stopped = c.failOn, c.stopped
			var totals struct {
				Failures int `xml:"failures,attr"`
				Errors   int `xml:"errors,attr"`
			}
			if err := xml.Unmarshal([]byte(written(t, r.WriteJUnit)), &totals); err != nil {
				t.Fatal(err)
			}
			for format, got := range map[string]bool{
				"JSON":  r.Document().Passed,
				"text":  strings.Contains(written(t, r.WriteText), "\nPASSED"),
				"HTML":  strings.Contains(written(t, r.WriteHTML), ">PASSED"),
				"JUnit": totals.Failures+totals.Errors == 0,
			} {
				if got != c.want {
					t.Errorf("%s: passed is %v, want %v", format, got, c.want)
				}
			}
		})
	}
}

func TestTextPutsWhatFailsTheRunFirst(t *testing.T) {
	got := written(t, reportOf(
		Case{ID: "upgrade/a", Rule: "upgrade", Level: Should, Status: Failed, Detail: "No offer."},
		Case{ID: "deny/a", Rule: "deny", Level: Must, Status: Failed, Detail: "A Deny.", Wanted: "a refusal", Got: "permit",
			Messages: []Message{{Title: "Answer", Text: "HTTP/1.1 200 OK\r\n\r\nDeny"}}},
	).WriteText)
	const want = `FAIL deny/a (must)
  A Deny.
  Wanted: a refusal
  Got:    permit
  Rule:   It refuses.
  Source: XACML 2.0
  Harm:   Anyone watches.
  Answer:
    | HTTP/1.1 200 OK
    |
    | Deny

warn upgrade/a (should)
`
	if !strings.HasPrefix(got, want) {
		t.Errorf("got\n%s\nwant it to begin\n%s", got, want)
	}
}

func TestForeignTextStaysText(t *testing.T) {
	const foreign = "<script>alert(1)</script>\x1b[2J\x00"
	r := reportOf(Case{ID: foreign, Rule: "deny", Level: Must, Status: Failed, Detail: foreign, Got: foreign, Messages: []Message{{foreign, foreign}}})
	r.Subject, r.Stopped, r.Facts, r.NotChecked = foreign, foreign, []Fact{{foreign, foreign}}, []string{foreign}
	if got := written(t, r.WriteText) + r.ProgressLine(r.Cases[0]); strings.ContainsAny(got, "\x1b\x00") {
		t.Errorf("the text has a control character: %q", got)
	}
	if got := written(t, r.WriteHTML); strings.Contains(got, "<script") {
		t.Errorf("the page has a script: %s", got)
	}
	if err := xml.Unmarshal([]byte(written(t, r.WriteJUnit)), new(struct{})); err != nil {
		t.Errorf("the JUnit file is not XML: %v", err)
	}
}

func TestJSONHasAListWhenThereIsNoCase(t *testing.T) {
	got, err := json.Marshal(reportOf().Document())
	if err != nil || !strings.Contains(string(got), `"cases":[]`) {
		t.Errorf("got %s, %v", got, err)
	}
}
