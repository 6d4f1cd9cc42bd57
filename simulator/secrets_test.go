package simulator_test

import (
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const withSecrets = testkit.Tiny + `login: {clients: [{id: partner, secret: s3cret-oauth}]}
faults: {endpoint: oauth, when: {subscriber: bob}, fail: rotate-refresh-token}
broker:
  applications: [{service_provider: Demo, client_id: app, client_secret: s3cret-app}]
`

func expectNoSecret(t *testing.T, answer testkit.Answer) string {
	t.Helper()
	if strings.Contains(answer.Body, "s3cret") {
		t.Errorf("a secret shows in %s", answer.Body)
	}
	return answer.Body
}

func expectSecretsWork(t *testing.T, base string) {
	t.Helper()
	for secret, status := range map[string]int{"s3cret-app": 201, "[hidden]": 400} {
		testkit.Call(t, "POST", base+"/o/client/token", "grant_type=client_credentials&client_id=app&client_secret="+url.QueryEscape(secret), asForm).Expect(t, status)
	}
	testkit.Call(t, "POST", base+"/oauth/token", "grant_type=refresh_token&refresh_token=x&client_id=partner&client_secret=s3cret-oauth", asForm).Expect(t, 400, "invalid_grant")
}

func TestAMaskedSecretThatIsSentBackKeepsTheStoredOne(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, withSecrets)
	mvpd := sim.URL + "/_sim/mvpds/Tiny"
	scenario := expectNoSecret(t, testkit.Call(t, "GET", mvpd, "").Expect(t, 200, `"secret":"[hidden]"`, `"client_secret":"[hidden]"`))
	broker := expectNoSecret(t, testkit.Call(t, "GET", mvpd+"/broker", "").Expect(t, 200))

	for _, path := range []string{mvpd + "/paths", sim.URL + "/_sim/coverage?all=true"} {
		expectNoSecret(t, testkit.Call(t, "GET", path, "").Expect(t, 200, "client_secret=%5Bhidden%5D"))
	}

	testkit.Call(t, "PUT", mvpd, scenario).Expect(t, 200)
	expectNoSecret(t, testkit.Call(t, "PATCH", mvpd+"/broker", broker).Expect(t, 200))
	expectSecretsWork(t, sim.URL)
	testkit.Call(t, "PUT", sim.URL+"/_sim/sandboxes/copy", scenario).Expect(t, 201)
	expectSecretsWork(t, sim.URL+"/sandbox/copy")
	expectNoSecret(t, testkit.Call(t, "GET", sim.URL+"/_sim/journal", "").Expect(t, 200, "client_secret=[hidden]"))

	testkit.Call(t, "PUT", mvpd, strings.Replace(scenario, `"partner"`, `"another"`, 1)).Expect(t, 422, "none is stored")
}

func TestThePDPsURLIsMaskedAndStaysRefused(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny+`broker: {pdp_url: "https://ann:s3cret@pdp.example.com/xacml?key=s3cret"}`)
	mvpd := sim.URL + "/_sim/mvpds/Tiny"
	const shown = `"https://[hidden]@pdp.example.com/xacml?[hidden]"`
	scenario := expectNoSecret(t, testkit.Call(t, "GET", mvpd, "").Expect(t, 200, shown))
	broker := expectNoSecret(t, testkit.Call(t, "GET", mvpd+"/broker", "").Expect(t, 200, shown))
	expectNoSecret(t, testkit.Call(t, "PATCH", mvpd+"/subscribers/alice", `{"tokens": ["s3cret"]}`).Expect(t, 200))
	for _, path := range []string{"", "/subscribers", "/grid"} {
		expectNoSecret(t, testkit.Call(t, "GET", mvpd+path, "").Expect(t, 200, `"tokens":["[hidden]"]`))
	}
	testkit.Call(t, "PATCH", mvpd+"/subscribers/alice", `{"tokens": ["[hidden]"]}`).Expect(t, 200)
	testkit.Call(t, "PATCH", mvpd+"/subscribers/bob", `{"tokens": ["s3cret"]}`).Expect(t, 422, "alice")
	testkit.Call(t, "PATCH", mvpd+"/broker", broker).Expect(t, 200, shown)
	testkit.Call(t, "PATCH", mvpd+"/broker", `{"pdp_url": "https://[hidden]@other.example.com/xacml?[hidden]"}`).Expect(t, 422, "pdp_url")
	testkit.Call(t, "PUT", mvpd, scenario).Expect(t, 422, "pdp_url")
}

func TestTheJournalShowsNoCredential(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	testkit.Call(t, "POST", sim.URL+"/o/client/token?apiKey=s3cret", `{"clientSecret": "s3cret"}`, "X-Partner-Key: s3cret", "Cookie: id=s3cret")
	testkit.Call(t, "POST", sim.URL+"/xacml", testkit.XACML("alice", "News"), "Authorization: Bearer s3cret")
	for _, path := range []string{"", "/entries/1", "/entries/2"} {
		expectNoSecret(t, testkit.Call(t, "GET", sim.URL+"/_sim/journal"+path, "").Expect(t, 200, "[hidden]"))
	}
}

func TestTheJournalShowsTheSimulatorsOwnTokens(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	login, err := sim.MVPD.Login(t.Context(), client.LoginRequest{Subscriber: "alice"})
	testkit.Must(t, err)
	headers := signedIn(t, sim.Client)
	testkit.Call(t, "GET", sim.URL+"/api/v2/Demo/profiles", "", append(headers, "Cookie: a=s3cret; own="+login.Token)...)
	bearer := headers[slices.IndexFunc(headers, func(header string) bool { return strings.HasPrefix(header, "Authorization") })]
	expectNoSecret(t, testkit.Call(t, "GET", sim.URL+"/_sim/journal?limit=1", "").Expect(t, 200, bearer, "own="+login.Token))
}
