package pdp_test

import (
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge/pdp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

const family = `version: 1
mvpd: {id: Small}
channels: {News: {}, Cinema: {rating: TV-MA}, Late: {rating: TV-MA}}
packages: {basic: {channels: [News, Cinema]}, full: {channels: [News, Cinema, Late]}}
subscribers: [{id: ann, packages: full}, {id: kid, packages: basic, max_tv_rating: TV-PG}]
`

func load(t testing.TB, text string) *scenarios.Scenario {
	t.Helper()
	scenario, err := scenarios.Loader{}.Upload([]byte(text))
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return scenario
}

// minimalPDP decides for the family as Adobe's guide asks and no more, and shares no code with the simulator.
// It sends no upgrade and no log, takes one resource a query, and looks at parental controls first.
type minimalPDP struct {
	ignoresRatings bool
	// keep lets a test put the subject into memory that requests share.
	keep func(subject string) string
}

func (m minimalPDP) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	values := func(id string) [][]string {
		return regexp.MustCompile(id+`" [^>]*>\s*<AttributeValue>([^<]*)`).FindAllStringSubmatch(string(body), -1)
	}
	subjects, resources := values("subject-id"), values("resource-id")
	if len(subjects) != 1 || len(resources) != 1 || !strings.HasSuffix(string(body), "</Request>") {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	subject, channel, rating := subjects[0][1], html.UnescapeString(resources[0][1]), ""
	if m.keep != nil {
		subject = m.keep(subject)
	}
	if mrss := regexp.MustCompile(`<title>(\w+)<.*>([\w-]+)</media:rating>`).FindStringSubmatch(channel); mrss != nil {
		channel, rating = mrss[1], mrss[2]
	}
	decision, obligation := "Deny", ""
	switch mature := !m.ignoresRatings && (rating == "tv-14" || rating == "nc-17") || channel == "Cinema" || channel == "Late"; {
	case subject == "kid" && mature:
		obligation = `<Obligation ObligationId="urn:tve:xacml:2.0:obligations:restrict-pc" FulfillOn="Deny"/>`
	case subject == "kid" && channel == "News", subject == "ann" && (channel == "News" || channel == "Cinema" || channel == "Late"):
		decision, obligation = "Permit", `<Obligation ObligationId="urn:cablelabs:olca:1.0:obligations:re-authz" FulfillOn="Permit">`+
			`<AttributeAssignment AttributeId="ttl" DataType="http://www.w3.org/2001/XMLSchema#integer">172800</AttributeAssignment></Obligation>`
	}
	fmt.Fprintf(w, `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Result><Decision>%s</Decision>`+
		`<Obligations xmlns="urn:oasis:names:tc:xacml:2.0:policy:schema:os">%s</Obligations></Result></Response>`, decision, obligation)
}

func checkOf(t *testing.T, handler http.Handler, scenario string) pdpCheck {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return pdpCheck{Config: pdp.Config{URL: server.URL, Timeout: time.Minute}, Scenario: load(t, scenario)}
}

func TestAMinimalPDPBreaksNoMust(t *testing.T) {
	t.Parallel()
	if failed, text := failedPDPRules(t, checkOf(t, minimalPDP{}, family)); failed != "action decision-kind every-rating optional-obligations several-resources" ||
		!strings.Contains(text, "PASSED") || strings.Contains(text, "kid asks for Late") {
		t.Errorf("it fails %q:\n%s", failed, text)
	}
}

func TestIgnoringARequestsRatingFailsUnlessTheScenarioSaysSo(t *testing.T) {
	t.Parallel()
	for more, fails := range map[string]bool{"": true, "dialect: {channel_only: true}": false, "broker: {resource_format: channel}": false} {
		p := checkOf(t, minimalPDP{ignoresRatings: true}, family+more)
		p.skip = []string{"concurrency"}
		if _, text := failedPDPRules(t, p); strings.Contains(text, "kid asks for News, rated TV-14") != fails || strings.Contains(text, "PASSED") == fails {
			t.Errorf("with %q:\n%s", more, text)
		}
	}
}

func TestAPDPThatMixesUpViewersUnderLoadFails(t *testing.T) {
	t.Parallel()
	var mu sync.Mutex
	var current string
	shared := func(subject string) string {
		mu.Lock()
		current = subject
		mu.Unlock()
		time.Sleep(5 * time.Millisecond) // as a database would take
		mu.Lock()
		defer mu.Unlock()
		return current
	}
	if failed, text := failedPDPRules(t, checkOf(t, minimalPDP{keep: shared}, family)); !strings.Contains(failed, "concurrency decision-kind") {
		t.Errorf("it fails %q:\n%s", failed, text)
	}
}

func TestADecisionIsJudgedWhereTheNamespaceIsMissing(t *testing.T) {
	t.Parallel()
	p := checkOf(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, "<Response><Result><Decision>Permit</Decision></Result></Response>")
	}), family)
	if failed, text := failedPDPRules(t, p); !strings.Contains(failed, "response") || !strings.Contains(text, "kid asks for Late from 203.0.113.7, and gets Permit") {
		t.Errorf("it fails %q:\n%s", failed, text)
	}
}

func TestRequestsFollowTheScenariosWire(t *testing.T) {
	t.Parallel()
	const dialect = `dialect: {path: /tve/authorize, attribute_ids: {resource: "urn:example:channel"}, obligation_ids: {restrict-pc: "urn:example:kids"}}`
	p := servePDP(t, load(t, family+dialect), scenarios.AuthorizeXACML)
	p.URL = strings.TrimSuffix(p.URL, "/xacml")
	if failed, text := failedPDPRules(t, p); failed != "" {
		t.Error(text)
	}
	for more, want := range map[string][]string{
		"":                                     {"X-Key: k", "#anyURI", "&lt;media:rating"},
		"broker: {resource_format: flattened}": {"content:rating:vchip"},
		"broker: {resource_format: mrss}":      {"Late&lt;/title"},
	} {
		var seen strings.Builder
		p := checkOf(t, http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _ = r.Write(&seen) }), family+more)
		p.Header = http.Header{"X-Key": {"k"}}
		_, err := p.run(t)
		testkit.Must(t, err)
		for _, text := range want {
			if !strings.Contains(seen.String(), text) {
				t.Errorf("with %q, no request has %q", more, text)
			}
		}
	}
}

func TestSecretsThatAPDPRepeatsStayOutOfTheReport(t *testing.T) {
	t.Parallel()
	for _, form := range []scenarios.AuthorizationProtocol{scenarios.AuthorizeXACML, scenarios.AuthorizeREST} {
		p := checkOf(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			_, password, _ := r.BasicAuth()
			fmt.Fprint(w, "<e>", r.URL.Query(), r.Header.Get("X-Key"), password, string(body), "</e>")
		}), strings.Replace(family, "id: ann", `id: ann, tokens: ["a&b+token-secret"]`, 1))
		p.Form, p.Header = form, http.Header{"X-Key": {"header-secret"}}
		p.URL = strings.Replace(p.URL, "//", "//user:password-secret@", 1) + "/?key=query-secret"
		result, err := pdp.Run(t.Context(), p.Scenario, p.Config, report.Options{})
		testkit.Must(t, err)
		if all := fmt.Sprint(result.Document()); strings.Contains(all, "-secret") || !strings.Contains(all, "<e>") {
			t.Errorf("%s: %s", form, all)
		}
	}
}

func TestRulesThatAreNotInForceAreListedAndMustNotDecide(t *testing.T) {
	t.Parallel()
	const game = "rules: [{name: final, when: {resource: Cinema%s}, then: {decision: Deny}}]"
	p := servePDP(t, pdpScenario(t, fmt.Sprintf(game, "")), scenarios.AuthorizeXACML)
	p.Scenario = pdpScenario(t, fmt.Sprintf(game, ", from: 2999-01-01T00:00:00Z"))
	if failed, text := failedPDPRules(t, p); !strings.HasPrefix(failed, "decision") || !regexp.MustCompile(`not in force now.*: final\.`).MatchString(text) {
		t.Errorf("it fails %q:\n%s", failed, text)
	}
}

func TestAScenarioWithNoAccountsPassesNoPDP(t *testing.T) {
	t.Parallel()
	result, err := servePDP(t, load(t, "version: 1\nmvpd: {id: Empty}"), scenarios.AuthorizeXACML).run(t)
	if err != nil || result.Passed() || !strings.Contains(result.Summary(), "no subscribers") {
		t.Errorf("%v: %s", err, result.Summary())
	}
}

func TestTheEdgesOfARequestorAreAskedOverSOAP(t *testing.T) {
	t.Parallel()
	const rule = "rules: [{when: {requestor: %s}, then: {decision: Deny}}]"
	for served, says := range map[string]string{"other": "requestor acme from", `"acme*"`: "requestor acmex from"} {
		p := servePDP(t, pdpScenario(t, fmt.Sprintf(rule, served)), scenarios.AuthorizeSOAP)
		p.Scenario = pdpScenario(t, fmt.Sprintf(rule, "acme"))
		if failed, text := failedPDPRules(t, p); !strings.HasPrefix(failed, "decision") || !strings.Contains(text, says) {
			t.Errorf("served for %s, it fails %q:\n%s", served, failed, text)
		}
	}
}
