package fault_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func TestRespondReplaysAFileByteForByte(t *testing.T) {
	t.Parallel()
	for _, body := range []string{"\ufeff<a>\r\n\té {{other}} </a>", "\xff\xfe<\x00a\x00/\x00>\x00", "<a>é\r\n</a>\n", "a\u2028b\u0085\x7f", ""} {
		dir := t.TempDir()
		path := filepath.Join(dir, "tiny.yaml")
		testkit.Must(t, os.WriteFile(filepath.Join(dir, "captured.xml"), []byte(body), 0o600))
		testkit.Must(t, os.WriteFile(path, []byte(testkit.Tiny+
			"faults: [{fail: {kind: respond, status: 502, headers: {x-cache: MISS, Content-Length: 3}, body_file: captured.xml}}]"), 0o600))
		var watched []string
		scenario, err := scenarios.Loader{OnRead: func(path string) { watched = append(watched, filepath.Base(path)) }}.Load(path)
		testkit.Must(t, err)
		if len(watched) != 2 || watched[1] != "captured.xml" {
			t.Errorf("a reload would watch %v", watched)
		}
		// As JSON, the scenario carries the file's bytes to a simulator that cannot read files.
		text, err := json.Marshal(scenario)
		testkit.Must(t, err)
		sim := keytest.Start(t, testkit.Tiny)
		testkit.Must(t, sim.MVPD.Put(t.Context(), text))
		if got := testkit.Ask(t, sim.URL, "alice", "News").Expect(t, 502); got.Body != body || got.Header.Get("X-Cache") != "MISS" {
			t.Errorf("got %q with %v, want %q", got.Body, got.Header, body)
		}
	}
}

func TestRespondFillsInPlaceholders(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny)
	failWith(t, sim, scenarios.Failure{Kind: scenarios.FailRespond, Body: "{{query_id}}|{{query_issuer}}|{{resource}}|{{now}}|{{now-1h30m}}"})
	got := strings.Split(testkit.Call(t, "POST", sim.URL+"/xacml", samlQuery("alice", `a"<{{now}}`, "News")).Expect(t, 200).Body, "|")
	now, _ := time.Parse(time.RFC3339, got[3])
	earlier, _ := time.Parse(time.RFC3339, got[4])
	if strings.Join(got[:3], " ") != "_q1 https://broker.example.com/?a&amp;b a&#34;&lt;{{now}}" || time.Since(now).Abs() > time.Hour || now.Sub(earlier) != 90*time.Minute {
		t.Errorf("got %q", got)
	}
	failWith(t, sim, scenarios.Failure{Kind: scenarios.FailRespond, Body: strings.Repeat("{{query_id}}", 1000)})
	testkit.Call(t, "POST", sim.URL+"/xacml", strings.Replace(samlQuery("alice", "News"), "_q1", strings.Repeat("q", 10_000), 1)).Expect(t, 500, "8 MiB")
}

func TestOneTemplateServesEachDecision(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny+`permit: {ttl: 90s}
faults:
  - when: {decision: Permit}
    fail: {kind: respond, body: "{{decision}} {{subscriber}} {{resource}} {{ttl}} {{other}} {{id}} {{now+ttl}}"}
  - when: {reason: not-subscribed}
    fail: {kind: respond, body: "upsell {{resource}}: {{message}}"}
`)
	first := strings.Fields(testkit.Ask(t, sim.URL, "alice", "Cinema").Expect(t, 200, "Permit alice Cinema 90 {{other}} _").Body)
	second := strings.Fields(testkit.Ask(t, sim.URL, "bob", "News").Expect(t, 200, "Permit bob News 90").Body)
	if ends, err := time.Parse(time.RFC3339, second[6]); err != nil || time.Until(ends) <= 0 || first[5] == second[5] {
		t.Errorf("got %q and %q", first, second)
	}
	testkit.Ask(t, sim.URL, "bob", "Cinema").Expect(t, 200, "upsell Cinema: Your subscription")
	testkit.ExpectReasons(t, "unknown-subscriber", sim.URL, "nobody", "News")
	testkit.ExpectReasons(t, "not-subscribed,entitled", sim.URL, "bob", "Cinema", "News")
}

func TestRespondSignsACapturedAnswerAgain(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny+"dialect: {sign: both}")
	captured := testkit.Call(t, "POST", sim.URL+"/xacml", inSOAP(samlQuery("alice", "News"))).Expect(t, 200).Body
	failWith(t, sim, scenarios.Failure{Kind: scenarios.FailRespond, Sign: true, Body: strings.Replace(captured, "_q1", "{{query_id}}", 1)})
	got := testkit.Call(t, "POST", sim.URL+"/xacml", strings.Replace(samlQuery("bob", "Cinema"), "_q1", "_q2", 1)).Expect(t, 200, `InResponseTo="_q2"`, "Permit").Body
	if strings.Count(got, "</ds:Signature>") != 2 || !verifies(t, sim, got, "Response") || !verifies(t, sim, got, "Assertion") {
		t.Errorf("xmlsec1 refuses\n%s", got)
	}
}

func TestRespondCannotRunScript(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny)
	failWith(t, sim, scenarios.Failure{Kind: scenarios.FailRespond, Body: "<script>alert(1)</script>", Headers: scenarios.Headers{
		"content-type": "text/html", "content-security-policy": "sandbox allow-scripts allow-same-origin", "x-content-type-options": "sniff",
	}})
	header := testkit.Call(t, "GET", sim.URL+"/authz", "").Expect(t, 200, "<script>").Header
	if header.Get("Content-Security-Policy") != "sandbox; default-src 'none'" || strings.Join(header.Values("X-Content-Type-Options"), ",") != "nosniff" {
		t.Errorf("got %v", header)
	}
}

func TestMistakesInFailures(t *testing.T) {
	t.Parallel()
	for fail, want := range map[string]string{
		"kind: respond, headers: {Content-Type: text/JavaScript}":                      "could run",
		`kind: respond, headers: {content-type: "text/plain, application/ecmascript"}`: "could run",
		"kind: respond, headers: {Content-Type: multipart/x-mixed-replace}":            "could run",
		`kind: respond, headers: {A: "b\r\nContent-Type: text/javascript"}`:            "line break",
		`kind: respond, headers: {"Content-Type ": text/javascript}`:                   "not a header's name",
		"kind: respond, headers: {A: b, a: c}":                                         "given twice",
		"kind: respond, headers: {Transfer-Encoding: gzip}":                            "only be chunked",
		"kind: respond, body_file: captured.xml":                                       "can name no file",
		"kind: respond, body: a, body_base64: YQ==":                                    "give one of",
		`kind: respond, body_base64: "?"`:                                              "illegal base64",
		"kind: respond, sign: true, body: <a/>":                                        "no SAML Response",
		"kind: respond, sign: true, body: <a>":                                         "unexpected EOF",
		"kind: wrong-status, status: 200":                                              "300 or more",
		"kind: http, spelling: cdata":                                                  "belongs to the kind unusual",
		"kind: unusual, spelling: utf16":                                               `did you mean "utf-16"`,
	} {
		_, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny + "faults: [{fail: {" + fail + "}}]"))
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "body:6:") {
			t.Errorf("%s: got %v, want %q", fail, err, want)
		}
	}
}
