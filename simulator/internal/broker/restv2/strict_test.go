package restv2_test

import (
	"net/url"
	"testing"
)

const strictTiny = tiny + "broker: {strict: true, temp_passes: [{id: Free, ttl: 1h}]}"

func TestAProfileByCodeIsThatOfTheSessionsClient(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	s := a.session()
	a.browse(s.URL, "alice").returnsToApp()
	a.register("any")
	a.get("profiles").has(200, noProfiles)
	a.get("profiles/code/"+s.Code).has(200, `"regular"`)
}

func TestTheTokenCallRefusesARepeatAndTwoWaysOfAuthenticating(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	form := must(url.ParseQuery(a.credentials))(t)
	basic := a.with("Authorization", "Basic "+encode(form.Get("client_id")+":"+form.Get("client_secret")))
	a.call("POST", "/o/client/token?grant_type=client_credentials", a.credentials).has(400, "invalid_request", "more than once")
	basic.call("POST", "/o/client/token", a.credentials).has(400, "invalid_request", "not in both")
	basic.call("POST", "/o/client/token", "grant_type=client_credentials").has(201)
}

func TestOnlyStrictRefusesSloppyCalls(t *testing.T) {
	t.Parallel()
	a := start(t, strictTiny).login("alice")
	credentials := a.register("any")
	twice := a.on("tv")
	twice.header.Add("AP-Device-Identifier", "fingerprint "+encode("phone"))
	asText, device := a.with("Content-Type", "text/plain"), func(header string) *app { return a.with("AP-Device-Identifier", header) }
	sloppy := []struct {
		from                     *app
		method, path, body, code string
	}{
		{asText, "POST", "/o/client/register", `{"software_statement": "any"}`, "invalid_request"},
		{asText, "POST", "/o/client/token", credentials, "invalid_request"},
		{asText, "POST", "decisions/authorize/Tiny", `{"resources": ["News"]}`, "invalid_parameter_resources"},
		{a, "POST", "sessions", `{"mvpd": "Tiny"}`, "invalid_parameter_mvpd"},
		{a, "POST", "sessions", "mvpd=Tiny&mvpd=Free", "invalid_parameter_mvpd"},
		{a, "GET", "logout/Free?redirectUrl=app://a&redirectUrl=app://b", "", "invalid_parameter_redirect_url"},
		{device("Fingerprint dHY="), "GET", "profiles", "", "invalid_header_device_identifier"},
		{device("fingerprint dHY"), "GET", "profiles", "", "invalid_header_device_identifier"},
		{device("fingerprint 550e8400-e29b-41d4-a716-446655440000"), "GET", "profiles", "", "invalid_header_device_identifier"},
		{twice, "GET", "profiles", "", "invalid_header_device_identifier"},
	}
	for _, c := range sloppy {
		c.from.call(c.method, c.path, c.body).has(400, c.code).hints("broker.strict")
	}
	a.call("POST", "/o/client/token?"+credentials, "").has(201)
	a.with("Content-Type", "Application/JSON; charset=utf-8").authorize("News", "permit")
	a.patch(`{"strict": false}`)
	for _, c := range sloppy {
		same(t, c.path+" "+c.body, c.from.call(c.method, c.path, c.body).status/100, 2)
	}
}

func TestAnInjectedErrorStandsWhereItIsPlaced(t *testing.T) {
	t.Parallel()
	a := start(t, tiny).login("alice")
	a.fault(`{"first": 1, "fail": {"kind": "error", "code": "network_connection_timeout", "place": "call"}}`)
	same(t, "at the top", decode[apiError](a.ask("authorize", "News").has(403)).Code, "network_connection_timeout")
	a.fault(`{"when": {"resource": "Sports"}, "fail": {"kind": "error", "code": "authenticated_profile_expired", "place": "decision"}}`)
	same(t, "on a decision", a.preauthorize("News", "Sports"), "permit authenticated_profile_expired")
	a.call("POST", "/_sim/mvpds/Tiny/faults", `{"endpoint": "broker.logout", "fail": {"kind": "error", "code": "invalid_integration", "place": "decision"}}`).
		has(422, "use the endpoint broker.authorize or broker.preauthorize")
}
