package simulator_test

import (
	"crypto/x509"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// forEachControlCall gives every method and route of the control API, but the public ones, at the root and in the sandbox s.
func forEachControlCall(base string, visit func(method, url string)) {
	filled := strings.NewReplacer("{id}", "MiniCable", "{sid}", "alice", "{name}", "s")
	for _, operation := range simulator.ControlOperations() {
		method, path, _ := strings.Cut(filled.Replace(operation), " ")
		if strings.HasSuffix(path, ".pem") || path == "/_sim/tokens/verify" {
			continue
		}
		visit(method, base+path)
		visit(method, base+"/sandbox/s"+path)
	}
}

func TestGuardRefusesOtherOrigins(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, PublicURL: "https://sim.example.com"})
	_, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	testkit.Must(t, err)
	forEachControlCall(sim.URL, func(method, url string) {
		for _, header := range []string{"Origin: https://other.example.org", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site"} {
			testkit.Call(t, method, url, "", header).Expect(t, 403, "another origin")
		}
		preflight := testkit.Call(t, "OPTIONS", url, "", "Origin: https://other.example.org", "Access-Control-Request-Method: "+method).Expect(t, 403)
		if allowed := preflight.Header.Get("Access-Control-Allow-Origin"); allowed != "" {
			t.Errorf("%s allows the origin %s", url, allowed)
		}
	})
	for _, headers := range [][]string{
		{"Origin: " + sim.URL}, {"Sec-Fetch-Site: none"}, {"Origin: https://sim.example.com"},
		{"Origin: https://proxy.example.com", "Sec-Fetch-Site: same-origin"},
		{"Origin: http://proxy.example.com", "X-Forwarded-Host: proxy.example.com"},
	} {
		a := testkit.Call(t, "GET", sim.URL+"/sandbox/s/_sim/mvpds", "", headers...).Expect(t, 200, `"changes":[]`)
		if allowed := a.Header.Get("Access-Control-Allow-Origin"); allowed != "" {
			t.Errorf("%v: the origin %s is allowed", headers, allowed)
		}
	}
}

// Every request goes to the test's own listener; only its Host header varies.
func TestGuardChecksTheHost(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{
		Sources: []string{"minimal"}, PublicURL: "https://sim.example.com:8443", AllowedHosts: []string{"CI.example.com:80", "*.test.example.com"},
	})
	for _, host := range []string{
		"192.0.2.1:8080", "[2001:db8::1]:8080", "localhost", "localhost.", "mvpdsim:8080", "app.localhost", "host.docker.internal:1",
		"SIM.example.com", "ci.example.com.:9", "a.test.example.com",
	} {
		testkit.Call(t, "GET", sim.URL+"/_sim/clock", "", "Host: "+host).Expect(t, 200)
	}
	for _, host := range []string{"example.org", "localhost.example.org", "127.0.0.1.example.org", "atest.example.com", "example."} {
		testkit.Call(t, "GET", sim.URL+"/_sim/clock", "", "Host: "+host, "X-Forwarded-Host: localhost").Expect(t, 403, "--allowed-hosts")
		testkit.Call(t, "POST", sim.URL+"/xacml", testkit.XACML("alice", "NewsNow"), "Host: "+host).Expect(t, 200, "Permit")
	}
	forEachControlCall(sim.URL, func(method, url string) { testkit.Call(t, method, url, "", "Host: example.org").Expect(t, 403) })
}

func TestGuardWantsTheAdminTokenEverywhere(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, AdminToken: "sesame"})
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	testkit.Must(t, err)
	forEachControlCall(sim.URL, func(method, url string) {
		for _, header := range []string{"X-Other: sesame", "Authorization: Bearer sesam", "Authorization: Bearer ", "Authorization: Basic sesame"} {
			if a := testkit.Call(t, method, url, "", header).Expect(t, 401, "--admin-token"); a.Header.Get("WWW-Authenticate") == "" {
				t.Errorf("%s gives no challenge", url)
			}
		}
	})
	testkit.Call(t, "GET", sim.URL+"/sandbox/unknown/_sim/clock", "").Expect(t, 401)
	testkit.Call(t, "GET", sim.URL+"/_sim%2Fclock", "").Expect(t, 401)
	for _, path := range []string{"/%5Fsim/clock", "//_sim/clock", "/x/../_sim/clock", "/mvpd/MiniCable/_sim/clock", "/sandbox/s%2F_sim/clock"} {
		testkit.Call(t, "GET", sim.URL+path, "").Expect(t, 404)
	}
	testkit.ExpectProblem(t, client.New(sim.URL).Reset(t.Context()), 401, "Bearer")

	testkit.Must(t, sandbox.Reset(t.Context()))
	testkit.Call(t, "GET", sim.URL+"/_sim/clock", "", "Authorization: bearer sesame", "Host: example.org").Expect(t, 200)
	testkit.Call(t, "GET", sim.URL+"/_sim/clock", "", "Authorization: Bearer sesame", "Origin: https://example.org").Expect(t, 403)
	testkit.Call(t, "GET", sim.URL+"/healthz", "").Expect(t, 200)
	testkit.ExpectReasons(t, "entitled", sandbox.URL(), "alice", "NewsNow")
}

func TestGuardServesAFaultsBodyAsText(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	const page = "<html><script>document.title = 'ran'</script>"
	_, err := sim.MVPD.AddFault(t.Context(), scenarios.Fault{Fail: &scenarios.Failure{Kind: scenarios.FailHTTP, Status: 200, Body: page}})
	testkit.Must(t, err)
	header := testkit.Call(t, "GET", sim.URL+"/authz", "").Expect(t, 200, page).Header
	if !strings.HasPrefix(header.Get("Content-Type"), "text/plain") || !strings.HasPrefix(header.Get("Content-Security-Policy"), "sandbox") {
		t.Errorf("got %v", header)
	}
	for _, path := range []string{"/authz", "/_sim/journal", "/_sim/mvpds/Tiny", "/_sim/mvpds/Tiny/faults", "/<script>"} {
		a := testkit.Call(t, "GET", sim.URL+path, "")
		if !strings.Contains(a.Body, "script") || a.Header.Get("X-Content-Type-Options") != "nosniff" || strings.Contains(a.Header.Get("Content-Type"), "html") {
			t.Errorf("%s: got %+v", path, a)
		}
	}
}

func TestGuardTellsAWrongTokenFromNone(t *testing.T) {
	t.Parallel()
	clock := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, AdminToken: "right"}).URL + "/_sim/clock"
	testkit.Call(t, "GET", clock, "").Expect(t, 401, "send it as Authorization")
	testkit.Call(t, "GET", clock, "", "Authorization: Bearer wrong").Expect(t, 401, "the bearer token is not")
}

// statusFrom hands a request to the handler as if it came from an address, so that nothing is sent anywhere.
func statusFrom(sim *simulator.Simulator, peer, call, token string) int {
	method, path, _ := strings.Cut(call, " ")
	r, w := httptest.NewRequest(method, "http://localhost"+path, strings.NewReader(`{"token": "x"}`)), httptest.NewRecorder()
	r.RemoteAddr = peer
	r.Header.Set("X-Forwarded-For", "127.0.0.1")
	if token != "" {
		r.Header.Set("Authorization", "Bearer "+token)
	}
	sim.ServeHTTP(w, r)
	return w.Code
}

func TestOtherMachinesNeedTheAdminToken(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		config          simulator.Config
		here, elsewhere int
	}{
		"by default":        {simulator.Config{}, 200, 401},
		"open":              {simulator.Config{OpenControl: true}, 200, 200},
		"with a token":      {simulator.Config{AdminToken: "sesame"}, 401, 401},
		"open with a token": {simulator.Config{OpenControl: true, AdminToken: "sesame"}, 401, 401},
	} {
		c.config.Sources, c.config.KeysDir = []string{"minimal"}, keytest.Dir(t)
		sim, err := simulator.New(c.config)
		testkit.Must(t, err)
		defer sim.Close()
		for peer, want := range map[string]int{"127.0.0.1:1": c.here, "[::1]:1": c.here, "192.0.2.7:1": c.elsewhere, "[2001:db8::7]:1": c.elsewhere} {
			if got := statusFrom(sim, peer, "GET /_sim/clock", ""); got != want {
				t.Errorf("%s, from %s: got %d, want %d", name, peer, got, want)
			}
			for call, token := range map[string]string{
				"GET /_sim/clock": sim.AdminToken(), "GET /_sim/certificate.pem": "", "POST /_sim/tokens/verify": "", "GET /healthz": "",
			} {
				if got := statusFrom(sim, peer, call, token); got != 200 {
					t.Errorf("%s, from %s: %s got %d", name, peer, call, got)
				}
			}
		}
	}
}

func TestAGuardComesBeforeAFault(t *testing.T) {
	t.Parallel()
	scenario, err := scenarios.Loader{}.Upload([]byte(testkit.Tiny + "faults: {endpoint: [authz, oauth], first: 1, fail: {kind: http, status: 418}}"))
	testkit.Must(t, err)
	sim, err := simulator.New(simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, ClientCAs: x509.NewCertPool()})
	testkit.Must(t, err)
	defer sim.Close()
	for _, call := range []string{"POST /xacml", "GET /authz", "POST /oauth/token", "GET /oauth/userinfo"} {
		if got := statusFrom(sim, "127.0.0.1:1", call, ""); got != 403 {
			t.Errorf("%s with no certificate got %d", call, got)
		}
	}
	if got := statusFrom(sim, "127.0.0.1:1", "GET /oauth/jwks", ""); got != 418 {
		t.Errorf("the fault's one failure was spent: got %d", got)
	}
}
