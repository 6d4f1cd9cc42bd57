package e2e

import (
	"encoding/base64"
	"regexp"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// fromBroker is what only the broker can give to the calls.
type fromBroker struct{ mediaToken, appleRequest, code string }

// useBroker has the broker permit something, which leaves a report and the broker's kind of journal entry.
func useBroker(t *testing.T, control *client.Client) fromBroker {
	t.Helper()
	value := func(a testkit.Answer, key string) string {
		found := regexp.MustCompile(`"` + key + `":\s*"([^"]+)"`).FindStringSubmatch(a.Body)
		if found == nil {
			t.Fatalf("no %s in %+v", key, a)
		}
		return found[1]
	}
	const asJSON = "Content-Type: application/json"
	_, err := control.MVPD("ExampleCable").Login(t.Context(), client.LoginRequest{Subscriber: "alice", ServiceProvider: "Acme", Device: "tv"})
	testkit.Must(t, err)
	app := testkit.Call(t, "POST", control.URL()+"/o/client/register", `{"software_statement": "any"}`, asJSON)
	grant := testkit.Call(t, "POST", control.URL()+"/o/client/token",
		"grant_type=client_credentials&client_id="+value(app, "client_id")+"&client_secret="+value(app, "client_secret"),
		"Content-Type: application/x-www-form-urlencoded")
	bearer := "Authorization: Bearer " + value(grant, "access_token")
	device := func(id string) string {
		return "AP-Device-Identifier: fingerprint " + base64.StdEncoding.EncodeToString([]byte(id))
	}
	permit := testkit.Call(t, "POST", control.URL()+"/api/v2/Acme/decisions/authorize/ExampleCable", `{"resources": ["NewsNow"]}`, asJSON, bearer, device("tv"))

	testkit.Call(t, "PATCH", control.URL()+"/_sim/mvpds/ExampleCable/broker", `{"sso": ["apple"]}`).Expect(t, 200)
	status, err := control.FrameworkStatus(t.Context(), client.FrameworkStatusRequest{MVPD: "ExampleCable"})
	testkit.Must(t, err)
	session := testkit.Call(t, "POST", control.URL()+"/api/v2/Acme/sessions/sso/Apple", "domainName=example.com&redirectUrl=https://example.com/",
		bearer, device("apple-tv"), status.Name+": "+status.Value)
	testkit.Call(t, "PATCH", control.URL()+"/_sim/mvpds/ExampleCable/broker", `{"temp_passes": [{"id": "Preview", "ttl": "1h"}]}`).Expect(t, 200)
	testkit.Call(t, "POST", control.URL()+"/api/v2/Acme/decisions/authorize/Preview", `{"resources": ["NewsNow"]}`, asJSON, bearer, device("on-a-pass"))
	onScreen := testkit.Call(t, "POST", control.URL()+"/api/v2/Acme/sessions", "", bearer, device("roku"))
	return fromBroker{mediaToken: value(permit, "serializedToken"), appleRequest: value(session, "request"), code: value(onScreen, "code")}
}

type openAPICall struct {
	call, body string
	status     int
}

// openAPICalls are made in order. Each operation needs one that succeeds.
func openAPICalls(given fromBroker) []openAPICall {
	const (
		cable    = "/_sim/mvpds/ExampleCable"
		scenario = `{"version": 1, "mvpd": {"id": "New"}}`
		zoe      = `{"name": "Zoe", "packages": ["basic"], "channels": ["Cinema"], "max_tv_rating": "TV-14", "max_movie_rating": "R", "zip": "02134",
			"block_unrated": true, "household": "h", "home_networks": ["192.0.2.0/24"], "tokens": ["t"], "attributes": {"language": "en"}}`
	)
	return []openAPICall{
		{"GET /_sim/journal", "", 200},
		{"GET /_sim/journal?subscriber=bob&decision=Deny&since=0&limit=1", "", 200},
		{"GET /_sim/journal?user=bob", "", 400},
		{"GET /_sim/journal/entries/1", "", 200},
		{"GET /_sim/journal/entries/999999", "", 404},
		{"GET /_sim/journal/events", "", 200},
		{"DELETE /_sim/journal", "", 204},

		{"GET /_sim/devices", "", 200},
		{"PUT /_sim/devices/tv", `{"sandbox": ""}`, 200},
		{"POST /_sim/passes/reset", `{"device": "on-a-pass"}`, 200},
		{"GET " + cable + "/packages", "", 200},
		{"GET /_sim/demos", "", 200},
		{"PUT /_sim/demos/show", `{"builtin": "minimal"}`, 201},
		{"POST /_sim/demos/show/next", "", 200},

		{"DELETE " + cable + "/faults", "", 204},
		{"POST " + cable + "/faults", `{"name": "f", "probability": 0, "fail": {"kind": "http", "retry_after": "2s", "body": "x"}}`, 201},
		{"POST " + cable + "/faults", `[{"rate_limit": 50}, {"endpoint": "oauth", "latency": {"min": "1ms", "max": "2ms"}}]`, 201},
		{"POST " + cable + "/faults", `{"fail": "explode"}`, 422},
		{"GET " + cable + "/faults", "", 200},
		{"GET " + cable + "/paths", "", 200},
		{"GET /_sim/findings", "", 200},
		{"GET /_sim/findings?all=true", "", 200},
		{"GET /_sim/findings?since=start", "", 200},
		{"PUT /_sim/findings/expected/poll-stop", "", 204},
		{"DELETE /_sim/findings", "", 204},
		{"GET /_sim/coverage", "", 200},
		{"GET /_sim/coverage?for=app&all_errors=true&all=true", "", 200},
		{"GET /_sim/coverage?mvpd=None", "", 404},
		{"DELETE " + cable + "/faults/f", "", 204},
		{"DELETE " + cable + "/faults/f", "", 404},

		{"PUT /_sim/mvpds/New", scenario, 201},
		{"PUT /_sim/mvpds/New", scenario, 200},
		{"PUT /_sim/mvpds/New", "version: [", 422},
		{"GET /_sim/mvpds", "", 200},
		{"GET " + cable, "", 200},
		{"GET /_sim/mvpds/MolassesCable", "", 200},
		{"GET /_sim/mvpds/New/subscribers", "", 200},
		{"GET /_sim/mvpds/New/grid", "", 200},
		{"DELETE /_sim/mvpds/New", "", 204},
		{"GET /_sim/mvpds/New", "", 404},

		{"PUT " + cable + "/subscribers/zoe", zoe, 201},
		{"PUT " + cable + "/subscribers/zoe", zoe, 200},
		{"PATCH " + cable + "/subscribers/zoe", `{"zip": null}`, 200},
		{"GET " + cable + "/subscribers/zoe", "", 200},
		{"GET " + cable + "/subscribers?limit=12", "", 200},
		{"DELETE " + cable + "/subscribers/zoe", "", 204},
		{"GET " + cable + "/resources", "", 200},
		{"GET " + cable + "/grid?limit=3&resource_limit=5&kind=channel&ip=192.0.2.1", "", 200},
		{"POST " + cable + "/decide", `{"subscriber": "gina", "resource": "FightNight"}`, 200},
		{"POST " + cable + "/decide", `{`, 400},

		{"POST " + cable + "/logins", `{"subscriber": "alice"}`, 201},
		{"DELETE " + cable + "/logins?subscriber=alice", "", 204},
		{"GET " + cable + "/broker", "", 200},
		{"PATCH " + cable + "/broker", `{"platform_ttl": {"roku": "1h"}}`, 200},
		{"PATCH " + cable + "/broker", `{"cache": "perhaps"}`, 422},
		{"DELETE " + cable + "/broker/permits", "", 204},
		{"GET /_sim/reports", "", 200},
		{"POST /_sim/tokens/verify", `{"token": "nonsense"}`, 200},
		{"POST /_sim/tokens/verify", `{"token": "` + given.mediaToken + `", "resource": "NewsNow"}`, 200},
		{"POST /_sim/sso/token", `{"kind": "platform", "user": "u", "issuer": "i", "platform": "roku", "ttl": "1h"}`, 200},
		{"POST /_sim/sso/apple/status", `{"mvpd": "ExampleCable", "access": "denied", "expired": true}`, 200},
		{"POST /_sim/sso/apple/response", `{"subscriber": "alice", "request": "` + given.appleRequest + `"}`, 200},
		{"POST /_sim/sessions/" + given.code + "/login", `{"subscriber": "bob", "mvpd": "ExampleCable"}`, 201},
		{"POST /_sim/sessions/" + given.code + "/login", `{"subscriber": "bob"}`, 409},
		{"POST /_sim/codes/expire", `{"code": "` + given.code + `"}`, 200},
		{"POST /_sim/profiles/expire", `{"device": "tv"}`, 200},
		{"POST /_sim/profiles/invalidate", `{"subscriber": "bob"}`, 200},
		{"POST /_sim/access-tokens/expire", "", 200},
		{"POST /_sim/clients/revoke", `{}`, 200},

		{"POST /_sim/clock", `{"freeze": true, "set": "2040-01-01T00:00:00Z", "advance": "2h"}`, 200},
		{"GET /_sim/clock", "", 200},
		{"PUT /_sim/sandboxes/s", "", 201},
		{"PUT /_sim/sandboxes/s", scenario, 200},
		{"GET /_sim/sandboxes", "", 200},
		{"DELETE /_sim/sandboxes/s", "", 204},
		{"GET /_sim/certificate.pem", "", 200},
		{"GET /_sim/tls.pem", "", 200},
		{"GET /_sim/ca.pem", "", 200},
		{"GET /_sim/openapi.json", "", 200},
		{"POST /_sim/reset", "", 204},
	}
}
