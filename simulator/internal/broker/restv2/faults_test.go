package restv2_test

import (
	"crypto/x509"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// signatureFaults gives a word of the cause that the broker names for each kind.
func signatureFaults() map[string]string {
	return map[string]string{
		"bad-signature": "sign", "unsigned": "no signature", "wrong-key": "another key", "expired": "expired", "not-yet-valid": "not valid before",
		"wrong-audience": "audience", "wrong-issuer": "issuer", "wrong-in-response-to": "in response to",
		"tampered": "sign", "similar-audience": "audience", "similar-issuer": "issuer",
		"signature-wrapping": "2 assertions", "assertion-before": "2 assertions", "assertion-after": "2 assertions",
		"xsw-1": "2 assertions", "xsw-2": "2 assertions", "xsw-3": "2 assertions", "xsw-4": "2 assertions",
		"xsw-5": "2 assertions", "xsw-6": "2 assertions", "xsw-7": "2 assertions", "xsw-8": "2 assertions",
	}
}

func TestAnMVPDsFaultReachesTheAppOnceAsARetry(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	strikeOnce := func(a *app, kind, cause string) {
		succeed(t, a.control.ClearJournal(t.Context()))
		a.fault(`{"first": 1, "fail": "` + kind + `"}`)
		got := a.authorize("News", "network_received_error").Error
		if got.Action != "retry" || !strings.Contains(got.Hint, cause) {
			t.Errorf("%s: got %+v, want a retry that says %q", kind, got, cause)
		}
		a.authorize("News", "permit")
		same(t, kind+": the trace", a.asked(2)[0].Trace, got.Trace)
	}
	for _, protocol := range []string{"xacml", "soap", "rest"} {
		a := inSandbox(t, tiny+"broker: {cache: false, timeout: 1m, authorization: "+protocol+"}").login("bob")
		for _, kind := range strings.Fields("http reset close truncate garbage empty html malformed-xml wrong-namespace indeterminate missing-result wrong-resource") {
			strikeOnce(a, kind, "")
		}
	}
	for _, placement := range []string{"response", "assertion"} {
		a := inSandbox(t, tiny+"broker: {cache: false, timeout: 1m, authorization: soap}\ndialect: {sign: "+placement+"}").login("bob")
		for kind, cause := range signatureFaults() {
			strikeOnce(a, kind, cause)
		}
	}
}

func TestASlowMVPDTimesOutWhileCachedPermitsHold(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for _, fault := range []string{`{"fail": "hang"}`, `{"latency": "1m"}`, `{"fail": {"kind": "drip", "rate": 1}}`} {
		a := inSandbox(t, tiny).login("alice")
		a.authorize("News", "permit")
		a.patch(`{"timeout": "50ms", "budget": "1m"}`)
		a.fault(fault)
		a.authorize("Sports", "network_connection_timeout")
		a.authorize("News", "permit")
		a.patch(`{"timeout": "1m", "budget": "50ms", "preauthorize": "each"}`)
		same(t, "over budget", a.preauthorize("Sports", "Cinema"), "maximum_execution_time_exceeded maximum_execution_time_exceeded")
	}
}

func TestClosingEndsACallThatWaitsOnTheMVPD(t *testing.T) {
	t.Parallel()
	scenario := must(scenarios.Loader{}.Read("tiny", strings.NewReader(tiny+"broker: {timeout: 1h}\nfaults: [{fail: hang}]")))(t)
	sim := must(simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}}))(t)
	server := httptest.NewServer(sim)
	defer server.Close()
	a := newApp(t, client.New(server.URL)).login("bob")
	entries := must(a.control.Follow(t.Context(), client.Filter{Endpoint: scenarios.EndpointAuthz}))(t)
	go func() {
		entries(func(client.Entry, error) bool { return false }) // waits for the first
		sim.Close()
	}()
	a.authorize("News", "network_received_error")
}

func TestAnyErrorCodeCanBeInjected(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).login("alice")
	for _, code := range scenarios.ErrorCodes() {
		a.fault(`{"first": 1, "fail": {"kind": "error", "code": "` + string(code) + `"}}`)
		got := a.ask("authorize", "News")
		if !strings.Contains(got.body, `"code":"`+string(code)+`"`) || !strings.Contains(got.header.Get("Mvpdsim-Hint"), "injected") {
			t.Errorf("%s: got %d %s", code, got.status, got.body)
		}
	}
	a.asked(0)
	a.fault(`{"when": {"endpoint": "broker.preauthorize", "subscriber": "alice", "resource": "Sports"}, "fail": {"kind": "error", "code": "network_connection_timeout"}}`)
	same(t, "aimed at one resource", a.preauthorize("News", "Sports"), "permit network_connection_timeout")
	same(t, "and one subscriber", a.on("phone").login("bob").preauthorize("Sports"), "preauthorization_denied_by_mvpd")
	a.authorize("Sports", "permit")

	a.fault(`{"endpoint": "broker.logout", "fail": "http"}`)
	lost := a.with("Origin", "https://app.example.com").get("logout/Tiny?redirectUrl=" + appPage).has(503)
	same(t, "CORS", lost.header.Get("Access-Control-Allow-Origin"), "https://app.example.com")
	a.get("profiles").has(200, `"regular"`)
}

func TestACallThatAGuardRefusesMeetsNoFaultAndSpendsNoCount(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	a.fault(`{"endpoint": "broker", "first": 1, "fail": {"kind": "http", "status": 200, "body": "from the fault"}}`)
	for _, token := range []string{"", "Bearer made-up"} {
		stranger := a.with("Authorization", token)
		stranger.ask("authorize", "News").has(401)
		stranger.get("/api/v2/No%20Name/configuration").has(400)
	}
	a.call("POST", "/o/client/token", a.credentials+"x").has(400, "invalid_client")
	a.call("POST", "/o/client/token", "").has(400, "invalid_request")
	a.browse("/api/v2/authenticate/Demo/0000000", "").has(400, "invalid_parameter_code")
	a.exchange(http.DefaultClient, "GET", a.base+"/api/v2/Demo/profiles/Unknown", "", a.header).has(200, "from the fault")
}

// frontOf starts a broker whose file names an outside PDP.
func frontOf(t *testing.T, settings string, sections ...string) *app {
	file := filepath.Join(t.TempDir(), "front.yaml")
	succeed(t, os.WriteFile(file, []byte(tiny+strings.Join(sections, "")+"broker: {timeout: 1m, "+settings+"}"), 0o600))
	return start(t, file)
}

func TestAnOutsidePDPDecidesAndMayGoAway(t *testing.T) {
	t.Parallel()
	// Unlike the scenario in front of it, this MVPD gives bob Sports.
	outside := simtest.Start(t, strings.Replace(tiny, "packages: [basic]", "packages: [all]", 1))
	for protocol, path := range map[string]string{"xacml": "/xacml", "soap": "/xacml", "rest": "/authz?key=1"} {
		succeed(t, outside.Client.ClearJournal(t.Context()))
		a := frontOf(t, "verify_pdp: false, authorization: "+protocol+", pdp_url: '"+outside.URL+path+"'").signIn("bob")
		a.authorize("Sports", "permit")
		a.on("phone").login("alice").authorize("late", "authorization_denied_by_parental_controls")
		seen := must(outside.Client.Journal(t.Context(), client.Filter{}))(t).Entries
		for i, sent := range a.asked(2) {
			same(t, "where the query went", sent.Path, outside.URL+strings.TrimSuffix(path, "?key=1"))
			same(t, "its trace and decision", string(sent.Trace)+string(sent.Decision), string(seen[i].Trace)+string(seen[i].Decision))
			same(t, "its messages are kept", strings.Contains(sent.Request, "Mvpdsim-Trace") && strings.Contains(sent.Response, "Decision>"), true)
		}
		same(t, "bob goes by his listed token", strings.Contains(seen[0].Request, "bobs-token"), true)
		same(t, "alice goes by her id", strings.Contains(seen[1].Request, "alice"), true)
		if protocol == "soap" {
			_, body, _ := strings.Cut(seen[0].Request, "\r\n\r\n")
			block, _ := pem.Decode(must(a.control.Certificate(t.Context()))(t))
			query := samlmsg.Find(must(samlmsg.Parse([]byte(body)))(t), samlmsg.XACMLProtocolNamespace, "XACMLAuthzDecisionQuery")
			must(samlmsg.Verify(query, must(x509.ParseCertificates(block.Bytes))(t)))(t)
		}
	}

	const permit = `<Response xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Result><Decision>Permit</Decision></Result></Response>`
	pdp := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, permit) }))
	defer pdp.Close()
	a := frontOf(t, "pdp_url: '"+pdp.URL+"'").login("bob")
	same(t, "the fallback TTL", a.authorize("Anything", "permit").ttl(), 24*time.Hour)
	pdp.Close()
	a.authorize("Other", "network_received_error")
	same(t, "an unanswered query's note", strings.Contains(a.asked(2)[1].Note, "The exchange with the MVPD failed"), true)
	a.authorize("Anything", "permit")
}
