package simulator_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestRoutesNameTheRightMethodOrPath(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	testkit.Must(t, err)
	for _, c := range []struct {
		call          string
		status        int
		allow, detail string
	}{
		{"GET /xacml", 405, "POST", "takes POST, not GET"},
		{"POST /mvpd/tiny/authz", 405, "GET", "POST /xacml"},
		{"POST /healthz", 405, "GET", "takes GET"},
		{"GET /_sim/reset", 405, "POST", `"status":405`},
		{"POST /_sim/mvpds/Tiny", 405, "DELETE, GET, PUT", `"status":405`},
		{"POST /XACML/", 404, "", "did you mean POST /xacml?"},
		{"GET /health", 404, "", "did you mean GET /healthz?"},
		{"GET /_sim/mvpds/Tiny/fault", 404, "", "did you mean DELETE|GET|POST /_sim/mvpds/{id}/faults?"},
		{"POST /pdp", 404, "", "POST /xacml"},
		{"POST /mvpd/Tiny", 404, "", "POST /xacml"},
		{"POST /mvpd/Huge/xacml", 404, "", "the loaded ones are Tiny"},
		{"GET /_sim", 404, "", "GET /_sim/mvpds"},
		{"GET /_sim/mvpds/Huge/faults", 404, "", "the loaded ones are Tiny"},
		{"GET /healthz", 200, "", "ok"},
		{"HEAD /healthz", 200, "", ""},
		{"HEAD /api/v2/Demo/logout/Tiny", 405, "GET", ""},
		{"HEAD /oauth/logout", 405, "GET, POST", ""},
	} {
		method, path, _ := strings.Cut(c.call, " ")
		for _, base := range []string{sim.URL, sandbox.URL()} {
			if allow := testkit.Call(t, method, base+path, "").Expect(t, c.status, c.detail).Header.Get("Allow"); allow != c.allow {
				t.Errorf("%s allows %q, want %q", c.call, allow, c.allow)
			}
		}
	}
}

func TestRoutesHandOutURLsAsTheCallerReachesThem(t *testing.T) {
	t.Parallel()
	// The public URL is for browsers, and so for none of these.
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, PublicURL: "https://public.example.com"})
	for _, c := range []struct {
		base    string
		headers []string
	}{
		{sim.URL, nil},
		{"http://localhost:49153", []string{"Host: localhost:49153"}},
		{"https://a.example.com:8443", []string{"X-Forwarded-Host: a.example.com:8443, b.example.com", "X-Forwarded-Proto: HTTPS, http"}},
		{sim.URL, []string{"X-Forwarded-Host: a.example.com/<b>", "X-Forwarded-Proto: javascript"}},
		{sim.URL, []string{"X-Forwarded-Host: user@a.example.com"}},
	} {
		put := testkit.Call(t, "PUT", sim.URL+"/_sim/sandboxes/s", "", c.headers...)
		if want := `"url":"` + c.base + `/sandbox/s"`; !strings.Contains(put.Body, want) {
			t.Errorf("got %s, want %s", put.Body, want)
		}
		testkit.Call(t, "GET", sim.URL+"/sandbox/s/_sim/mvpds", "", c.headers...).Expect(t, 200, `"url":"`+c.base+`/sandbox/s/mvpd/MiniCable"`)
	}

	conn, err := net.Dial("tcp", strings.TrimPrefix(sim.URL, "http://"))
	testkit.Must(t, err)
	defer conn.Close()
	fmt.Fprint(conn, "GET /_sim/mvpds HTTP/1.0\r\n\r\n")
	if answer, err := io.ReadAll(conn); err != nil || !strings.Contains(string(answer), `"url":"`+sim.MVPD.URL()) {
		t.Errorf("with no Host: got %s, %v", answer, err)
	}
}

func TestRoutesRefuseABadPublicURL(t *testing.T) {
	t.Parallel()
	for _, url := range []string{"example.com", "ftp://example.com", "http://", "http://example.com/?a", "http://u@example.com"} {
		if _, err := simulator.New(simulator.Config{PublicURL: url}); err == nil || !strings.Contains(err.Error(), "example.com") && url != "http://" {
			t.Errorf("%s: got %v", url, err)
		}
	}
}

func TestRoutesOverTLSSpeakHTTP1(t *testing.T) {
	t.Parallel()
	sim, err := simulator.New(simulator.Config{Sources: []string{"minimal"}})
	testkit.Must(t, err)
	defer sim.Close()
	certificate, err := sim.SelfMadeCertificate()
	testkit.Must(t, err)
	listener, err := tls.Listen("tcp", "127.0.0.1:0", sim.TLSConfig(certificate))
	testkit.Must(t, err)
	server := sim.Server()
	defer server.Close()
	go func() { _ = server.Serve(listener) }() // it returns when the server is closed

	base, roots := "https://"+listener.Addr().String(), x509.NewCertPool()
	firstContact := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
	roots.AppendCertsFromPEM([]byte(testkit.CallBy(t, firstContact, "GET", base+"/_sim/tls.pem", "").Expect(t, 200).Body))
	trusting := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, ForceAttemptHTTP2: true}}
	testkit.CallBy(t, trusting, "POST", base+"/xacml", testkit.XACML("alice", "NewsNow")).Expect(t, 200, "Permit")
	testkit.CallBy(t, trusting, "GET", base+"/_sim/journal", "").Expect(t, 200, "POST /xacml HTTP/1.1")
	testkit.CallBy(t, trusting, "GET", base+"/_sim/mvpds", "").Expect(t, 200, `"url":"`+base)
}

func TestOpenAPIDescribesEveryRoute(t *testing.T) {
	t.Parallel()
	var document struct {
		Paths map[string]map[string]json.RawMessage
	}
	answer := testkit.Call(t, "GET", simtest.Start(t, testkit.Tiny).URL+"/_sim/openapi.json", "").Expect(t, 200)
	testkit.Must(t, json.Unmarshal([]byte(answer.Body), &document))
	served := simulator.ControlOperations()
	for path, item := range document.Paths {
		for key := range item {
			if slices.Contains([]string{"summary", "description", "servers", "parameters"}, key) {
				continue
			}
			described := strings.ToUpper(key) + " " + path
			if !slices.Contains(served, described) {
				t.Errorf("%s is described, and not served", described)
			}
			served = slices.DeleteFunc(served, func(operation string) bool { return operation == described })
		}
	}
	if len(served) > 0 {
		t.Errorf("internal/control/openapi.yaml lacks %q", served)
	}
}

func TestADialectAddsAPathForXACML(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+"dialect: {path: /tve/authorize}")
	for _, base := range []string{sim.URL, sim.URL + "/mvpd/tiny"} {
		testkit.Call(t, "POST", base+"/tve/authorize", testkit.XACML("alice", "News")).Expect(t, 200, "Permit")
		testkit.Call(t, "GET", base+"/tve/authorize", "").Expect(t, 405, "takes POST")
		testkit.Call(t, "POST", base+"/tve", "").Expect(t, 404)
	}
}
