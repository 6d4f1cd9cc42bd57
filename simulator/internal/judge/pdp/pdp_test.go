package pdp_test

import (
	"bytes"
	"cmp"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"io"
	"log"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// pdpCheck is a PDP, and the scenario to compare it with.
type pdpCheck struct {
	pdp.Config
	Scenario *scenarios.Scenario
	skip     []string
}

func (p pdpCheck) run(t *testing.T) (*report.Report, error) {
	return pdp.Run(t.Context(), p.Scenario, p.Config, report.Options{Skip: p.skip})
}

func pdpScenario(t *testing.T, more string) *scenarios.Scenario {
	t.Helper()
	scenario, err := scenarios.Loader{}.Read("tiny.yaml", strings.NewReader(testkit.Tiny+more))
	testkit.Must(t, err)
	return scenario
}

// servePDP returns the check of our own PDP, which serves the scenario.
func servePDP(t *testing.T, scenario *scenarios.Scenario, form scenarios.AuthorizationProtocol) pdpCheck {
	t.Helper()
	keys := keytest.Dir(t)
	sim := simtest.StartWith(t, simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, KeysDir: keys, JournalSize: 1})
	p := pdpCheck{pdp.Config{URL: sim.URL + "/xacml", Form: form, KeysDir: keys, Timeout: time.Minute}, scenario, nil}
	switch form {
	case scenarios.AuthorizeREST:
		p.URL = sim.URL + "/authz"
	case scenarios.AuthorizeSOAP:
		p.skip = []string{"concurrency"} // it takes hundreds of signatures
		text, err := sim.Client.Certificate(t.Context())
		testkit.Must(t, err)
		block, _ := pem.Decode(text)
		p.Certificates, err = x509.ParseCertificates(block.Bytes)
		testkit.Must(t, err)
	}
	return p
}

// failedPDPRules runs a check to its end, and returns the rules that failed with the report as text.
func failedPDPRules(t *testing.T, p pdpCheck) (rules, text string) {
	t.Helper()
	result, err := p.run(t)
	testkit.Must(t, err)
	failed := map[string]bool{}
	for _, c := range result.Cases {
		if c.Status == report.Failed {
			failed[string(c.Rule)] = true
		}
		if c.Status == report.Skipped && (c.Rule == "decision" || c.Rule == "response" || c.Rule == "signature" && p.Certificates != nil) {
			t.Errorf("%s was skipped: %s", c.Rule, c.Detail)
		}
	}
	var page strings.Builder
	testkit.Must(t, result.WriteText(&page))
	return strings.Join(slices.Sorted(maps.Keys(failed)), " "), page.String()
}

func pdpForms() []scenarios.AuthorizationProtocol {
	return []scenarios.AuthorizationProtocol{scenarios.AuthorizeXACML, scenarios.AuthorizeSOAP, scenarios.AuthorizeREST}
}

func checkOurPDP(t *testing.T, name string, scenario *scenarios.Scenario, forms ...scenarios.AuthorizationProtocol) {
	for _, form := range forms {
		t.Run(name+"/"+string(form), func(t *testing.T) {
			t.Parallel()
			if failed, text := failedPDPRules(t, servePDP(t, scenario, form)); failed != "" {
				t.Error(text)
			}
		})
	}
}

func checkEveryBuiltin(t *testing.T, forms ...scenarios.AuthorizationProtocol) {
	for _, name := range scenarios.Builtins() {
		scenario, err := scenarios.Loader{}.Load(name)
		testkit.Must(t, err)
		checkOurPDP(t, name, scenario.WithoutFaults(func(scenarios.Fault) bool { return true }), forms...)
	}
}

func TestOurPDPPassesForEveryBuiltin(t *testing.T) {
	t.Parallel()
	checkEveryBuiltin(t, scenarios.AuthorizeXACML, scenarios.AuthorizeREST)
}

func TestOurPDPPassesInEveryForm(t *testing.T) {
	t.Parallel()
	for name, more := range map[string]string{
		"strict": "dialect: {strict: true}\npermit: {ttl: none}",
		"odd":    "faults: [{every: 2, fail: {kind: unusual, spelling: utf-16}}, {fail: reordered}]",
		"rules":  `rules: [{when: {resource: "ppv-*", rating: R}, then: {decision: Permit}}, {when: {requestor: acme}, then: {decision: Indeterminate}}]`,
	} {
		checkOurPDP(t, name, pdpScenario(t, more), pdpForms()...)
	}
}

func TestAPackageThatLacksAChannelIsNamed(t *testing.T) {
	t.Parallel()
	// No path asks for the last channel as the last subscriber, so only the question for every channel finds it.
	const lineup = `version: 1
mvpd: {id: Tiny}
channels: {News: {}, Cinema: {}, Golf: {}}
packages: {basic: {channels: [News]}, sports: {channels: [News, Golf]}}
subscribers: [{id: alice, packages: basic}, {id: bob, packages: basic}, {id: carol, packages: sports}]`
	right, err := scenarios.Loader{}.Upload([]byte(lineup))
	testkit.Must(t, err)
	wrong, err := scenarios.Loader{}.Upload([]byte(strings.Replace(lineup, "[News, Golf]", "[News]", 1)))
	testkit.Must(t, err)
	for _, form := range pdpForms() {
		p := servePDP(t, wrong, form)
		p.Scenario = right
		failed, text := failedPDPRules(t, p)
		if failed != "decision" || !strings.Contains(text, "carol asks for Golf from 203.0.113.7, and gets Deny.") {
			t.Errorf("%s:\n%s", form, text)
		}
	}
}

// rewriting puts a proxy before the PDP, which changes the text of requests and answers.
func rewriting(t *testing.T, target string, request, answer func([]byte) []byte) string {
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		got := testkit.Call(t, r.Method, target, string(request(body)))
		w.WriteHeader(got.Status)
		_, _ = w.Write(answer([]byte(got.Body)))
	}))
	t.Cleanup(proxy.Close)
	return proxy.URL
}

func TestEachPDPRuleHasAPDPThatBreaksItAlone(t *testing.T) {
	t.Parallel()
	replacing := func(pattern, with string) func([]byte) []byte {
		return func(text []byte) []byte { return regexp.MustCompile(pattern).ReplaceAll(text, []byte(with)) }
	}
	broken := map[report.RuleID]bool{"concurrency": true, "every-rating": true} // they have tests of their own
	for _, bug := range []struct {
		rule report.RuleID
		says string
		// served and wanted are what the PDP's scenario and the check's have more than the plain one.
		served, wanted  string
		request, answer func([]byte) []byte
	}{
		{rule: "decision", says: "bob asks for Cinema from 203.0.113.7, and gets Permit", served: "rules: [{when: {resource: Cinema}, then: {grant: true}}]"},
		{rule: "decision-kind", says: "NotApplicable (unknown-resource)", answer: replacing(">NotApplicable<", ">Deny<")},
		{rule: "optional-obligations", says: "Permit without log", served: "permit: {obligations: [re-authz]}"},
		{rule: "optional-obligations", says: "Deny without upgrade", answer: replacing("obligations:upgrade", "obligations:upsell")},
		{rule: "obligations", says: "Deny with restrict-pc", answer: replacing(`<xacml:Obligation [^>]*upgrade[^>]*>`,
			`$0<xacml:Obligation ObligationId="urn:tve:xacml:2.0:obligations:restrict-pc" FulfillOn="Deny"/>`)},
		{rule: "obligations", says: "Permit with urn:example:mark", served: `permit: {obligations: [log, re-authz, "urn:example:mark"]}`},
		{rule: "ttl-limit", says: "a TTL of 0", answer: replacing(">86400<", ">0<")},
		{rule: "ttl-limit", says: "a TTL of at most 1h", wanted: "permit: {ttl: 1h}"},
		{rule: "ttl", says: "a Permit with a TTL of 1h", wanted: "permit: {ttl: 24h}", served: "permit: {ttl: 1h}"},
		{rule: "several-resources", says: "a decision for 0 of 2", served: "dialect: {single_resource: true}"},
		{rule: "action", says: "action RECORD", request: replacing("RECORD", "VIEW")},
		{rule: "response", says: "cannot be read", answer: replacing(` xmlns="[^"]*"`, "")},
		{rule: "obligations", says: `FulfillOn is "Permit"`, answer: replacing(`FulfillOn="Deny"`, `FulfillOn="Permit"`)},
		{rule: "obligations", says: `no such number`, answer: replacing(">86400<", ">P1D<")},
		{rule: "ttl", says: "no TTL", served: "permit: {ttl: none}"},
		{rule: "response", says: "Indeterminate with the status ok", answer: replacing("status:missing-attribute", "status:ok")},
		{rule: "response", says: "no ResourceId", answer: replacing(` ResourceId="\w+"`, "")},
		// Of two results with one ResourceId, the first is not taken for the PDP's decision.
		{rule: "response", says: "2 results for 1", answer: replacing(`(?s)<Result>(\s*<Decision>NotApplicable.*not carry.*</Result>)`,
			`<Result ResourceId="NoSuchChannel"><Decision>Permit</Decision></Result><Result ResourceId="NoSuchChannel">$1`)},
		{rule: "response", says: "2 results for 1", answer: replacing(`(?s)<Result>(\s*<Decision>NotApplicable.*not carry.*</Result>)`, `<Result ResourceId="NoSuchChannel">$1<Result ResourceId="News">$1`)},
		{rule: "response", says: "HTTP 503", served: `faults: [{when: {resource: "NoSuch*"}, fail: http}]`},
		{rule: "response", says: "no whole answer", served: `faults: [{when: {resource: "NoSuch*"}, fail: reset}]`},
		{rule: "signature", says: "no signature", served: "dialect: {sign: none}"},
		{rule: "signature", says: "no InResponseTo", served: "dialect: {statement: element}"},
		{rule: "signature", says: "another key", served: "faults: [{fail: wrong-key}]"},
		{rule: "signature", says: "its issuer", served: "faults: [{fail: wrong-issuer}]"},
		{rule: "signature", says: "its audience", served: "faults: [{fail: wrong-audience}]"},
		{rule: "signature", says: "in response to", served: "faults: [{fail: wrong-in-response-to}]"},
		{rule: "published-request", says: "as Adobe's example is, and gets Indeterminate", served: "dialect: {strict: true}"},
		{rule: "malformed-request", says: "last end tag, and gets Permit", request: replacing(`</Environment>\s*$`, "$0</Request>")},
	} {
		broken[bug.rule] = true
		t.Run(string(bug.rule)+" "+bug.says, func(t *testing.T) {
			t.Parallel()
			form := scenarios.AuthorizeXACML
			if bug.rule == "signature" {
				form = scenarios.AuthorizeSOAP
			}
			p := servePDP(t, pdpScenario(t, bug.served), form)
			p.Scenario, p.skip = pdpScenario(t, bug.wanted), []string{"concurrency"}
			if bug.request != nil {
				p.URL = rewriting(t, p.URL, bug.request, bytes.Clone)
			}
			if bug.answer != nil {
				p.URL = rewriting(t, p.URL, bytes.Clone, bug.answer)
			}
			if failed, text := failedPDPRules(t, p); failed != string(bug.rule) || !strings.Contains(text, bug.says) {
				t.Errorf("it fails %q:\n%s", failed, text)
			}
		})
	}
	if rules := pdp.Rules(); len(broken) != len(rules) {
		t.Errorf("only %v are broken", broken)
	}
}

func TestResultsWithNoResourceIDAreNotJudgedByTheirOrder(t *testing.T) {
	t.Parallel()
	p := servePDP(t, pdpScenario(t, "rules: [{when: {resource: Cinema}, then: {decision: Deny}}]\nfaults: [{fail: reordered}]"), scenarios.AuthorizeXACML)
	id := regexp.MustCompile(` ResourceId="\w+"`)
	p.URL = rewriting(t, p.URL, bytes.Clone, func(answer []byte) []byte { return id.ReplaceAll(answer, nil) })
	if failed, text := failedPDPRules(t, p); failed != "response" {
		t.Errorf("it fails %q:\n%s", failed, text)
	}
}

func TestAPDPMayTakeCutOffMRSSForAnUnknownChannel(t *testing.T) {
	t.Parallel()
	// The resource is MRSS whose document is never closed.
	cutOff := regexp.MustCompile(`>&lt;rss[^<]*<`)
	for _, channel := range []string{"NoSuchChannel", "Cinema"} {
		p, replaced := servePDP(t, pdpScenario(t, "rules: [{when: {resource: Cinema}, then: {decision: Deny, obligations: upgrade}}]"), scenarios.AuthorizeXACML), new(atomic.Bool)
		p.URL = rewriting(t, p.URL, func(request []byte) []byte {
			if !cutOff.Match(request) || bytes.Contains(request, []byte("/rss")) {
				return request
			}
			replaced.Store(true)
			return cutOff.ReplaceAll(request, []byte(">"+channel+"<"))
		}, bytes.Clone)
		if failed, text := failedPDPRules(t, p); failed != "" || !replaced.Load() {
			t.Errorf("taken for %s (%v):\n%s", channel, replaced.Load(), text)
		}
	}
}

func TestAPDPThatVerifiesQueriesAcceptsOurs(t *testing.T) {
	t.Parallel()
	certificate := servePDP(t, pdpScenario(t, ""), scenarios.AuthorizeSOAP).Certificates[0]
	p := servePDP(t, pdpScenario(t, "dialect: {verify_queries: true}\nlogin: {service_providers: [{entity_id: urn:example:broker, certificates: "+
		base64.StdEncoding.EncodeToString(certificate.Raw)+"}]}"), scenarios.AuthorizeSOAP)
	p.Issuer = "urn:example:broker"
	if failed, text := failedPDPRules(t, p); failed != "" {
		t.Error(text)
	}
}

func TestAPDPThatGivesNoAnswers(t *testing.T) {
	t.Parallel()
	run := func(p pdp.Config) string {
		p.Form, p.Timeout = "xacml", cmp.Or(p.Timeout, time.Minute)
		result, _ := pdpCheck{Config: p, Scenario: pdpScenario(t, "")}.run(t)
		var page strings.Builder
		testkit.Must(t, result.WriteText(&page))
		if result.Passed() {
			t.Errorf("it passed:\n%s", &page)
		}
		return page.String()
	}
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("a redirect was followed") }))
	defer elsewhere.Close()
	redirecting := httptest.NewServer(http.RedirectHandler(elsewhere.URL, http.StatusTemporaryRedirect))
	defer redirecting.Close()
	untrusted := httptest.NewUnstartedServer(http.NotFoundHandler())
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer untrusted.Close()
	hanging := simtest.Start(t, testkit.Tiny+"faults: [{fail: hang}]")
	// The near end of a connection holds a port that nothing listens on.
	conn, err := net.Dial("tcp", elsewhere.Listener.Addr().String())
	testkit.Must(t, err)
	defer conn.Close()
	for want, p := range map[string]pdp.Config{
		"cannot reach the PDP at " + conn.LocalAddr().String(): {URL: "http://user:secret@" + conn.LocalAddr().String()},
		"--ca-cert":           {URL: untrusted.URL},
		"Use an http URL":     {URL: strings.Replace(redirecting.URL, "http", "https", 1)},
		"follow no redirect":  {URL: redirecting.URL},
		"check the path":      {URL: hanging.URL + "/nowhere"},
		"in a row unanswered": {URL: hanging.URL + "/xacml", Timeout: 20 * time.Millisecond},
	} {
		if got := run(p); !strings.Contains(got, want) || strings.Contains(got, "secret") {
			t.Errorf("want %q in\n%s", want, got)
		}
	}
}
