package simulator_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// forEachControlCall gives every method and route of the control API, at the root and in the sandbox s.
func forEachControlCall(base string, visit func(method, url string)) {
	filled := strings.NewReplacer("{id}", "MiniCable", "{sid}", "alice", "{name}", "s")
	for _, operation := range simulator.ControlOperations() {
		method, path, _ := strings.Cut(filled.Replace(operation), " ")
		visit(method, base+path)
		visit(method, base+"/sandbox/s"+path)
	}
}

func TestGuardRefusesOtherOrigins(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, PublicURL: "https://sim.example.com"})
	_, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	mustSucceed(t, err)
	forEachControlCall(sim.URL, func(method, url string) {
		for _, header := range []string{"Origin: https://other.example.org", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site"} {
			wireCall(t, method, url, "", header).expect(t, 403, "another origin")
		}
		preflight := wireCall(t, "OPTIONS", url, "", "Origin: https://other.example.org", "Access-Control-Request-Method: "+method).expect(t, 403)
		if allowed := preflight.header.Get("Access-Control-Allow-Origin"); allowed != "" {
			t.Errorf("%s allows the origin %s", url, allowed)
		}
	})
	for _, headers := range [][]string{
		{"Origin: " + sim.URL}, {"Sec-Fetch-Site: none"}, {"Origin: https://sim.example.com"},
		{"Origin: https://proxy.example.com", "Sec-Fetch-Site: same-origin"},
		{"Origin: http://proxy.example.com", "X-Forwarded-Host: proxy.example.com"},
	} {
		a := wireCall(t, "GET", sim.URL+"/sandbox/s/_sim/mvpds", "", headers...).expect(t, 200, `"changes":[]`)
		if allowed := a.header.Get("Access-Control-Allow-Origin"); allowed != "" {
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
		wireCall(t, "GET", sim.URL+"/_sim/clock", "", "Host: "+host).expect(t, 200)
	}
	for _, host := range []string{"example.org", "localhost.example.org", "127.0.0.1.example.org", "atest.example.com", "example."} {
		wireCall(t, "GET", sim.URL+"/_sim/clock", "", "Host: "+host, "X-Forwarded-Host: localhost").expect(t, 403, "--allowed-hosts")
		wireCall(t, "POST", sim.URL+"/xacml", xacmlAbout("alice", "NewsNow"), "Host: "+host).expect(t, 200, "Permit")
	}
	forEachControlCall(sim.URL, func(method, url string) { wireCall(t, method, url, "", "Host: example.org").expect(t, 403) })
}

func TestGuardWantsTheAdminTokenEverywhere(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, AdminToken: "sesame"})
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	mustSucceed(t, err)
	forEachControlCall(sim.URL, func(method, url string) {
		for _, header := range []string{"X-Other: sesame", "Authorization: Bearer sesam", "Authorization: Bearer ", "Authorization: Basic sesame"} {
			if a := wireCall(t, method, url, "", header).expect(t, 401, "--admin-token"); a.header.Get("WWW-Authenticate") == "" {
				t.Errorf("%s gives no challenge", url)
			}
		}
	})
	wireCall(t, "GET", sim.URL+"/sandbox/unknown/_sim/clock", "").expect(t, 401)
	for _, path := range []string{"/%5Fsim/clock", "//_sim/clock", "/x/../_sim/clock", "/_sim%2Fclock", "/mvpd/MiniCable/_sim/clock", "/sandbox/s%2F_sim/clock"} {
		wireCall(t, "GET", sim.URL+path, "").expect(t, 404)
	}
	expectProblem(t, client.New(sim.URL).Reset(t.Context()), 401, "Bearer")

	mustSucceed(t, sandbox.Reset(t.Context()))
	wireCall(t, "GET", sim.URL+"/_sim/clock", "", "Authorization: bearer sesame", "Host: example.org").expect(t, 200)
	wireCall(t, "GET", sim.URL+"/_sim/clock", "", "Authorization: Bearer sesame", "Origin: https://example.org").expect(t, 403)
	wireCall(t, "GET", sim.URL+"/healthz", "").expect(t, 200)
	expectReasons(t, "entitled", sandbox.URL(), "alice", "NewsNow")
}

func TestGuardServesAFaultsBodyAsText(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, tinyScenario)
	const page = "<html><script>document.title = 'ran'</script>"
	_, err := sim.MVPD.AddFault(t.Context(), scenarios.Fault{Fail: &scenarios.Failure{Kind: scenarios.FailHTTP, Status: 200, Body: page}})
	mustSucceed(t, err)
	header := wireCall(t, "GET", sim.URL+"/authz", "").expect(t, 200, page).header
	if !strings.HasPrefix(header.Get("Content-Type"), "text/plain") || !strings.HasPrefix(header.Get("Content-Security-Policy"), "sandbox") {
		t.Errorf("got %v", header)
	}
	for _, path := range []string{"/authz", "/_sim/journal", "/_sim/mvpds/Tiny", "/_sim/mvpds/Tiny/faults", "/<script>"} {
		a := wireCall(t, "GET", sim.URL+path, "")
		if !strings.Contains(a.body, "script") || a.header.Get("X-Content-Type-Options") != "nosniff" || strings.Contains(a.header.Get("Content-Type"), "html") {
			t.Errorf("%s: got %+v", path, a)
		}
	}
}

func TestGuardTellsAWrongTokenFromNone(t *testing.T) {
	t.Parallel()
	clock := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, AdminToken: "right"}).URL + "/_sim/clock"
	wireCall(t, "GET", clock, "").expect(t, 401, "send it as Authorization")
	wireCall(t, "GET", clock, "", "Authorization: Bearer wrong").expect(t, 401, "the bearer token is not")
}
