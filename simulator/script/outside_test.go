package script_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

// generous is an outside PDP that permits what the scripts' own scenarios deny. It knows b only by a token.
const generous = `version: 1
mvpd: {id: Theirs}
channels: {News: {}, TheirsAlone: {}}
packages: {all: {channels: [News, TheirsAlone]}}
subscribers: [{id: a, packages: all}, {id: account-2, packages: all, tokens: c2VjcmV0}]
`

func TestAnOutsidePDPDecidesAScriptsQuestions(t *testing.T) {
	t.Parallel()
	pdp := keytest.Start(t, generous)
	text, err := os.ReadFile("testdata/script-with-outside-pdp.yaml")
	testkit.Must(t, err)
	mustFail(t, read(t, strings.Replace(string(text), "PDP_URL", pdp.URL+"/xacml", 1)), "s.yaml:8: decision: wanted Deny, got Permit")
	if asked := testkit.Entries(t, pdp.Client, client.Filter{}); len(asked) != 1 || !strings.Contains(asked[0].Request, "subject-id") {
		t.Errorf("the PDP was asked %+v", asked)
	}
}

func frontOf(broker string) string {
	return "version: 1\nmvpd: {id: Mine}\nchannels: {News: {}}\nsubscribers: [{id: a}, {id: b, tokens: c2VjcmV0}]\nbroker: {timeout: 1m, " + broker + "}\nscript:\n"
}

func TestAnOutsidePDPIsAskedInItsFormAndShownOnTheWire(t *testing.T) {
	t.Parallel()
	pdp := keytest.Start(t, generous)
	base := strings.Replace(pdp.URL, "//", "//user:hush@", 1)
	secrets := regexp.MustCompile("hush|dXNlcjpodXNo|sesame|c2VjcmV0")
	for form, shown := range map[string]struct{ route, text string }{
		"xacml": {"/xacml", "> <Request"}, "soap": {"/xacml", "> <soap:Envelope"}, "rest": {"/authz", "> GET /authz?"},
	} {
		story := mustPass(t, script.Player{Wire: true}, read(t, frontOf(fmt.Sprintf("pdp_url: %q, authorization: %s, verify_pdp: false", base+shown.route+"?key=sesame", form))+`
- login: b
- {authorize: {subscriber: b, resource: TheirsAlone}, expect: {decision: Permit}}
- login: {subscriber: b, via: broker}
- {authorize: {subscriber: b, resource: News, via: broker}, expect: {decision: Permit}}
`))
		for _, want := range []string{"Questions go to the PDP at", "    " + shown.text, "broker " + shown.text, "    < HTTP/1.1 200", "broker <     <Decision>Permit"} {
			if !strings.Contains(story, want) || secrets.MatchString(story) {
				t.Fatalf("%s: the story lacks %q, or shows a secret:\n%s", form, want, story)
			}
		}
	}
}

func TestAnOutsidePDPsSignatureIsCheckedByItsMetadata(t *testing.T) {
	t.Parallel()
	pdp := keytest.Start(t, generous+"dialect: {sign: assertion}\nfaults: [{first: 1, fail: wrong-key}]")
	metadata := filepath.Join(t.TempDir(), "pdp.xml")
	testkit.Must(t, os.WriteFile(metadata, []byte(testkit.Call(t, http.MethodGet, pdp.URL+"/saml/metadata", "").Expect(t, 200).Body), 0o600))
	mustPass(t, script.Player{}, read(t, frontOf(fmt.Sprintf("pdp_url: %q, authorization: soap, pdp_metadata: %q", pdp.URL+"/xacml", metadata))+`
- {authorize: {subscriber: a, resource: News}, expect: {failure: untrusted}}
- {authorize: {subscriber: a, resource: News}, expect: {decision: Permit}}
`))
}

func TestOddAnswersAreSound(t *testing.T) {
	t.Parallel()
	odd := []string{"reordered"}
	for _, spelling := range scenarios.Spellings() {
		odd = append(odd, "{kind: unusual, spelling: "+string(spelling)+"}")
	}
	steps := "script:\n"
	for _, fail := range odd {
		for _, via := range []string{"xacml", "soap"} {
			steps += "- add_fault: {fail: " + fail + "}\n- authorize: {subscriber: bob, resource: [News, Films], via: " + via + "}\n" +
				"  expect: {decision: [Permit, Deny], reason: [entitled, not-subscribed]}\n- clear_fault: '*'\n"
		}
	}
	mustPass(t, sharingKey(t), read(t, header+steps+
		"- add_fault: {fail: saml-status}\n- {authorize: {subscriber: bob, resource: News, via: soap}, expect: {failure: unreadable}}"))
}

func TestAnOutsidePDPThatFailsIsNoDeny(t *testing.T) {
	t.Parallel()
	pdp := keytest.Start(t, generous+"faults: {fail: http}")
	steps := frontOf(fmt.Sprintf("pdp_url: %q", pdp.URL+"/xacml")) + `
  - login: {subscriber: a, via: broker}
  - authorize: {subscriber: a, resource: News, via: broker}
`
	mustPass(t, script.Player{}, read(t, steps+"    expect: {decision: Deny, error: network_received_error}"))
	report, story := play(t, script.Player{}, read(t, steps+"    expect: {decision: Deny}"))
	if len(report.Mismatches) != 1 || !strings.Contains(report.Mismatches[0].Got, "network_received_error") {
		t.Errorf("got %v:\n%s", report.Mismatches, story)
	}
}

func TestNoExpectationHoldsByTheOrderOfResultsThatShareAnID(t *testing.T) {
	t.Parallel()
	asking := func(first, second, expected string) *scenarios.Scenario {
		pdp := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			const result = `<Result ResourceId="News"><Decision>%s</Decision></Result>`
			fmt.Fprintf(w, `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os">`+result+result+`</Response>`, first, second)
		}))
		t.Cleanup(pdp.Close)
		return read(t, frontOf(fmt.Sprintf("pdp_url: %q", pdp.URL))+
			`- {authorize: {subscriber: a, resource: [News, "<rss><channel><title>News</title></channel></rss>"]}, expect: {decision: `+expected+"}}")
	}
	const failure = "s.yaml:7: decision for News (several results have its ResourceId): wanted "
	mustFail(t, asking("Permit", "Deny", "[Permit, Deny]"), failure+"Permit, got Deny", failure+"Deny, got Permit")
	mustFail(t, asking("Deny", "Permit", "[Permit, Deny]"), failure+"Permit, got Deny", failure+"Deny, got Permit")
	mustPass(t, script.Player{}, asking("Permit", "Permit", "[Permit, Permit]"))
}

// Its journal would lack the questions that go straight to the PDP.
func TestARunningSimulatorPlaysNoScriptWithAnOutsidePDP(t *testing.T) {
	t.Parallel()
	front := frontOf(fmt.Sprintf("pdp_url: %q", keytest.Start(t, generous).URL+"/xacml")) + "- authorize: {subscriber: a, resource: News}"
	player := script.Player{URL: keytest.Start(t, front).URL}
	for _, player.Sandbox = range []string{"", "talk"} {
		if _, err := player.Play(t.Context(), read(t, front)); err == nil || !strings.Contains(err.Error(), "play it with no URL") {
			t.Errorf("in the sandbox %q: got %v", player.Sandbox, err)
		}
	}
}

func TestCredentialsThatAPDPRepeatsAreMasked(t *testing.T) {
	t.Parallel()
	pdp := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Result><Decision>Deny</Decision>`+
			`<Status><StatusMessage>bad key %s for c2VjcmV0</StatusMessage></Status></Result></Response>`, r.FormValue("key"))
	}))
	defer pdp.Close()
	report, story := play(t, script.Player{Wire: true}, read(t, frontOf(fmt.Sprintf("pdp_url: %q", pdp.URL+"?v=1&key=sesame"))+
		"- {authorize: {subscriber: b, resource: News}, expect: {message: other}}"))
	var junit strings.Builder
	testkit.Must(t, script.WriteJUnit(&junit, report))
	for _, shown := range []string{story, junit.String()} {
		if !strings.Contains(shown, "bad key [hidden] for [hidden]") || strings.Contains(shown, "sesame") || strings.Contains(shown, "c2VjcmV0") {
			t.Error(shown)
		}
	}
}

func TestASOAPStepNeedsToKnowWhoSigns(t *testing.T) {
	t.Parallel()
	steps := frontOf(`pdp_url: "http://127.0.0.1:1/xacml"`) + "- authorize: {subscriber: a, resource: News, via: soap}"
	if _, err := (script.Player{}).Play(t.Context(), read(t, steps)); err == nil || !strings.Contains(err.Error(), "verify_pdp: false") {
		t.Errorf("got %v", err)
	}
}
