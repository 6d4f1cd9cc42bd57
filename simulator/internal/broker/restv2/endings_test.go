package restv2_test

import (
	"encoding/base64"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

func (a *app) accessToken() string {
	return strings.TrimPrefix(a.header.Get("Authorization"), "Bearer ")
}

func TestAnAccessTokenIsAJWTInRealTimeThatEndsOnTheClock(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	succeed(t, a.control.AdvanceClock(t.Context(), 1000*time.Hour))
	form := a.register("any")
	var claims jwt.RegisteredClaims
	_, _, err := jwt.NewParser().ParseUnverified(a.accessToken(), &claims)
	succeed(t, err)
	same(t, "exp, in hours from now", time.Until(claims.ExpiresAt.Time).Round(time.Hour), 6*time.Hour)
	same(t, "sub is the client", strings.Contains(form, "client_id="+claims.Subject+"&"), true)
	parts := strings.Split(a.accessToken(), ".")
	parts[1] = base64.RawURLEncoding.EncodeToString([]byte(`{"exp":99999999999}`))
	a.with("Authorization", "Bearer "+strings.Join(parts, ".")).get("profiles").has(401)
	a.get("profiles").has(200)
	succeed(t, a.control.AdvanceClock(t.Context(), 6*time.Hour))
	a.get("profiles").has(401).hints("simulator's clock")
}

func TestExpiringAccessTokensAndRevokingClients(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	other := a.on("phone")
	form := a.register("any")
	same(t, "expired", must(a.control.ExpireAccessTokens(t.Context(), client.Selection{AccessToken: a.accessToken()}))(t).Count, 1)
	for range 2 {
		a.get("profiles").has(401, "invalid_access_token_client_application", "application-registration")
	}
	other.get("profiles").has(200)
	a.call("POST", "/o/client/token", form).has(201)

	form = a.register("any")
	same(t, "revoked", must(a.control.RevokeClients(t.Context(), client.Selection{AccessToken: a.accessToken()}))(t).Count, 1)
	a.get("profiles").has(401, "invalid_access_token_client_application").hints("revoked")
	a.call("POST", "/o/client/token", form).has(400, `"error":"invalid_client"`)
	other.get("profiles").has(200)
	a.register("any")
	a.get("profiles").has(200)

	a.call("POST", "/_sim/access-tokens/expire", "").has(200)
	other.get("profiles").has(401)
	a.call("POST", "/_sim/access-tokens/expire", "").has(404, "no live access token")
	a.call("POST", "/_sim/access-tokens/expire", `{"code": "X"}`).has(422, "code selects no access token")
	a.call("POST", "/_sim/access-tokens/expire?client=x", "").has(400)
	a.call("POST", "/_sim/profiles/expire", `{"device": ""}`).has(422, "device is empty")

	succeed(t, a.control.Reset(t.Context()))
	id, _, _ := strings.Cut(strings.TrimPrefix(form, "grant_type=client_credentials&client_id="), "&")
	must(a.control.RevokeClients(t.Context(), client.Selection{Client: client.AppClientID(id)}))(t)
	a.call("POST", "/o/client/token", form).has(400, `"error":"invalid_client"`)
}

func TestExpiringACode(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	ended, kept := a.session(), a.on("phone").session()
	same(t, "expired", must(a.control.ExpireCodes(t.Context(), client.Selection{Code: client.SessionCode(strings.ToLower(ended.Code))}))(t).Count, 1)
	a.get("profiles/code/"+ended.Code).has(400, "invalid_authentication_session")
	a.browse(ended.URL, "alice").has(400, "invalid_authentication_session")
	a.get("profiles/code/" + kept.Code).has(200)
	a.signIn("alice").authorize("News", "permit")
}

func TestExpiringAndInvalidatingProfiles(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	kept := a.on("phone").login("bob")
	for verb, code := range map[string]string{"expire": "authenticated_profile_expired", "invalidate": "authenticated_profile_invalidated"} {
		for _, which := range []string{`{"device": "tv"}`, `{"subscriber": "ALICE", "mvpd": "tiny", "service_provider": "demo"}`} {
			a.signIn("alice").authorize("News", "permit")
			a.call("POST", "/_sim/profiles/"+verb, which).has(200, `{"count":1}`)
			a.ask("authorize", "News").has(403, code, `"action":"authentication"`)
			a.ask("preauthorize", "News").has(403, code)
			a.get("profiles").has(200, `{"profiles":{}}`)
			kept.authorize("News", "permit")
		}
	}
	a.call("POST", "/_sim/profiles/expire", `{"mvpd": "Other"}`).has(404)
}

func TestLoginByTheCodeOnTheScreen(t *testing.T) {
	t.Parallel()
	a := sandboxes(t)(t, tiny+"login: {proxied: [{id: Small, entity_id: 'urn:small'}]}\nbroker: {authorization: soap, strict: true, temp_passes: [{id: Pass, ttl: 1m}]}")
	login := func(code string, request client.CodeLoginRequest) error {
		_, err := a.control.LoginByCode(t.Context(), client.SessionCode(code), request)
		return err
	}
	code := a.session().Code
	testkit.ExpectProblem(t, login("NOSUCH1", client.CodeLoginRequest{Subscriber: "alice"}), 404, "NOSUCH1")
	testkit.ExpectProblem(t, login(code, client.CodeLoginRequest{Subscriber: "zed"}), 422, "zed")
	testkit.ExpectProblem(t, login(code, client.CodeLoginRequest{Subscriber: "alice", MVPD: "Other"}), 422, "Other")
	testkit.ExpectProblem(t, login(code, client.CodeLoginRequest{Subscriber: "alice", MVPD: "Pass"}), 422, "no login")
	succeed(t, login(strings.ToLower(code), client.CodeLoginRequest{Subscriber: "alice"}))
	a.get("profiles/code/"+code).has(200, `"Tiny":`, `"alice"`)
	a.authorize("Sports", "permit")
	testkit.ExpectProblem(t, login(code, client.CodeLoginRequest{Subscriber: "bob"}), 409, "logs in once")

	phone := a.on("phone")
	code = decode[session](phone.call("POST", "sessions", "").has(200)).Code
	testkit.ExpectProblem(t, login(code, client.CodeLoginRequest{Subscriber: "bob"}), 422, "mvpd is required")
	succeed(t, login(code, client.CodeLoginRequest{Subscriber: "bob", MVPD: "Small"}))
	phone.get("profiles/code/"+code).has(200, `"Small":`, `"bob"`)
	phone.using("Small").authorize("News", "permit")
	phone.ask("authorize", "News").has(403, "authenticated_profile_missing")
}
