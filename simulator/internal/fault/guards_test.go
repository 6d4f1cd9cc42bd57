package fault_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

func TestGuardsComeBeforeFaults(t *testing.T) {
	t.Parallel()
	_, _, certificate := logintest.Keys(t, "")
	sim := keytest.Start(t, logintest.Scenario(`
dialect: {verify_queries: true, bearer_401: true}
login:
  clients: [{id: broker, secret: example-secret}]
  service_providers: [{entity_id: `+logintest.Provider+`, certificates: `+certificate+`}]
faults: [{endpoint: [authz, saml, oauth], first: 1, fail: {kind: respond, status: 418}}]`))
	for _, c := range []struct {
		call, body, bearer, refusal string
		status                      int
	}{
		{"POST /xacml", testkit.XACML("alice", "NewsNow"), "", "only signed", 200},
		{"POST /xacml", samlQuery("alice", "NewsNow"), "", "RequestDenied", 200},
		{"POST /xacml", "<", "", "cannot be read", 400},
		{"POST /xacml", "", "made-up", "invalid_token", 401},
		{"GET /saml/sso?" + logintest.Redirect(logintest.AuthnRequest("", "")), "", "", "no signature", 400},
		{"GET /saml/start?service_provider=urn:example:other", "", "", "is not in login.service_providers", 400},
		{"GET /oauth/authorize?client_id=other", "", "", "is not in login.clients", 400},
		{"POST /oauth/token", "client_id=broker&client_secret=wrong", "", "invalid_client", 401},
		{"GET /oauth/userinfo", "", "made-up", "invalid_token", 401},
	} {
		method, path, _ := strings.Cut(c.call, " ")
		testkit.Call(t, method, sim.URL+path, c.body, "Authorization: Bearer "+c.bearer).Expect(t, c.status, c.refusal)
	}
	testkit.Call(t, "GET", sim.URL+"/saml/metadata", "").Expect(t, 418)
}
