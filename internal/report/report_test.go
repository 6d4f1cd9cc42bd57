package report

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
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

func TestJSONHasTheCountsInTheOrderOfTheSummary(t *testing.T) {
	got, err := json.Marshal(reportOf().Document())
	if err != nil || !strings.Contains(string(got), `"counts":{"passed":0,"failed":0,"skipped":0}`) {
		t.Errorf("got %s, %v", got, err)
	}
}

func formats(t *testing.T, r *Report) map[string]string {
	t.Helper()
	document, err := json.MarshalIndent(r.Document(), "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	return map[string]string{"text": written(t, r.WriteText), "HTML": written(t, r.WriteHTML), "JUnit": written(t, r.WriteJUnit), "JSON": string(document)}
}

func TestAReportIsKnownByItsStart(t *testing.T) {
	all := formats(t, reportOf())
	for start, want := range map[string]bool{
		all["HTML"][:1<<10]: true, all["JUnit"]: true, `<testsuite name="another tool's">`: true,
		"# <testsuites>\nversion: 1": false, `<?xml version="1.0"?><EntityDescriptor/>`: false, "<!DOCTYPE html><title>Mine</title>": false,
	} {
		if IsReport([]byte(start)) != want {
			t.Errorf("want %v for %.80q", want, start)
		}
	}
}

func TestNoFormatShowsASecret(t *testing.T) {
	r := reportOf()
	r.Hide("hunter2-token")
	r.Add(Case{ID: "deny/a", Rule: "deny", Level: Must, Status: Failed, Detail: "At http://me:hunter2@pdp.example.com/?sig=hunter2", Got: "hunter2-token", Messages: []Message{
		{"Request", "GET /authz?uuID=alice&sig=hunter2 HTTP/1.1\r\nAuthorization: Basic hunter2\r\nX-Partner: hunter2\r\nCookie: a=hunter2\r\n\r\n<Token>hunter2-token</Token>"},
		{"Answer", "HTTP/1.1 200 OK\r\nSet-Cookie: a=hunter2\r\n\r\n<Password>hunter2</Password>"},
		{"Call", "GET /api/v2/Demo/profiles HTTP/1.1\r\nAuthorization: Bearer hunter2.eyJpc3MiOiJtdnBkc2ltIn0.hunter2\r\n\r\n"},
		{"Line", `{"url": "https://mvpd.example.com/authorize?key=hunter2", "client_secret": "hunter2"}`},
	}})
	for format, got := range formats(t, r) {
		if strings.Contains(got, "hunter2") || !strings.Contains(got, "uuID=alice") {
			t.Errorf("%s shows a secret, or hides the question:\n%s", format, got)
		}
	}
}

func TestSameFailureIsShownOnceWithACount(t *testing.T) {
	r := reportOf()
	for i := range 5000 {
		r.Add(Case{ID: CaseID(fmt.Sprint("deny/", i)), Rule: "deny", Level: Must, Status: Failed, Wanted: "a refusal", Got: "a permit for all"})
	}
	for _, got := range []string{written(t, r.WriteText), written(t, r.WriteHTML)} {
		if strings.Count(got, "a permit for all") != 1 || !strings.Contains(got, "The same in 5000 cases") || !strings.Contains(got, "5000 failed") {
			t.Errorf("got %.2000s", got)
		}
	}
}

func TestReportStaysUnder5MB(t *testing.T) {
	for _, filler := range []string{"a", "\n", "'", "<", "\x01"} {
		r, long := reportOf(), strings.Repeat(filler, 7000)
		for i := range 1500 {
			c := Case{ID: CaseID(fmt.Sprint("deny/", i)), Rule: "deny", Level: Must, Status: Failed, Detail: long[:1000], Got: fmt.Sprint(i, long[:1000])}
			c.Messages = []Message{{"Answer", long}}
			r.Add(c)
		}
		for format, got := range formats(t, r) {
			if len(got) > 5e6 || !strings.Contains(got, "1500 failed") && format != "JUnit" {
				t.Errorf("filled with %q, %s has %d bytes, or has lost count", filler, format, len(got))
			}
		}
	}
}
