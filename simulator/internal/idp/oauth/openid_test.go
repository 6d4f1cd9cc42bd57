package oauth_test

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

func TestOpenIDIsOnlyForItsScope(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	for scope, openID := range map[string]bool{"tv": false, "tv openid": true} {
		config, agent := logintest.OAuthConfig(sim.URL), logintest.NewAgent(t)
		config.Scopes = []string{scope}
		if idToken := agent.OAuthLogIn(config).Extra("id_token"); (idToken != nil) != openID {
			t.Errorf("the scope %q gives the id_token %v", scope, idToken)
		}
		testkit.Must(t, sim.Client.AdvanceClock(t.Context(), time.Hour))
		for maxAge, tooOld := range map[string]bool{"60": true, "86400": false} {
			if agent.Get(config.AuthCodeURL("s", oauth2.SetAuthURLParam("max_age", maxAge))).AsksForPassword() != tooOld {
				t.Errorf("the scope %q with max_age %s: want the form: %v", scope, maxAge, tooOld)
			}
		}
	}
}

func openIDConfig(base string) *oauth2.Config {
	config := logintest.OAuthConfig(base)
	config.Scopes = []string{"openid"}
	return config
}

func idTokenOf(token *oauth2.Token) string { return fmt.Sprint(token.Extra("id_token")) }

func TestIDTokenHint(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	config, alice, bob := openIDConfig(sim.URL), logintest.NewAgent(t), logintest.NewAgent(t)
	token := alice.OAuthLogIn(config)
	bob.Submit(bob.Get(config.AuthCodeURL("s")), "subscriber", "bob")
	silently := config.AuthCodeURL("s") + "&prompt=none&id_token_hint=" + idTokenOf(token)
	if own, other := alice.Get(silently).Returned(), bob.Get(silently).Returned(); !own.Has("code") || other.Get("error") != "login_required" {
		t.Errorf("alice's hint gives her %v, and bob %v", own, other)
	}
	if got := alice.Get(silently + "x").Returned(); got.Get("error") != "invalid_request" {
		t.Errorf("a broken hint gives %v", got)
	}

	logout, noBrowser := sim.URL+"/oauth/logout?id_token_hint="+idTokenOf(token), logintest.NewAgent(t)
	logintest.WantRefusal(t, sim, noBrowser.Get(logout+"&client_id=another"), "was not issued to")
	logintest.Bearer(t, token).AskNews(sim.URL, "id", "", "").WantReason(t, "entitled")
	noBrowser.Get(logout)
	logintest.Bearer(t, token).AskNews(sim.URL, "id", "", "").WantReason(t, "login-ended")
}

func TestRefreshKeepsAuthTime(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	authTime := func(token *oauth2.Token) float64 {
		claims := jwt.MapClaims{}
		_, _, err := jwt.NewParser().ParseUnverified(idTokenOf(token), claims)
		testkit.Must(t, err)
		seconds, _ := claims["auth_time"].(float64)
		return seconds
	}
	first := logintest.NewAgent(t).OAuthLogIn(openIDConfig(sim.URL))
	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 2*time.Hour))
	second, err := oauthRefresh(t, openIDConfig(sim.URL), first)
	testkit.Must(t, err)
	if authTime(first) == 0 || authTime(first) != authTime(second) {
		t.Errorf("auth_time is %v, and then %v", authTime(first), authTime(second))
	}
}

func TestWhatIsNotSupportedIsRefused(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	config := openIDConfig(sim.URL)
	token := agent.OAuthLogIn(config)
	for parameter, want := range map[string]string{
		"response_mode=query": "", "request=a.b.c": "request_not_supported", "request_uri=urn:example:1": "request_uri_not_supported",
		"response_mode=form_post": "invalid_request", "claims={}": "invalid_request", "prompt=none+login": "invalid_request",
		"prompt=create": "invalid_request", "max_age=soon": "invalid_request", "client_secret=s": "invalid_request",
	} {
		if got := agent.Get(config.AuthCodeURL("s") + "&" + parameter).Returned(); got.Get("error") != want || got.Has("code") != (want == "") {
			t.Errorf("%s gives %v", parameter, got)
		}
	}
	refresh := "grant_type=refresh_token&refresh_token=" + token.RefreshToken
	basic := "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(url.QueryEscape(config.ClientID)+":s"))
	testkit.Call(t, "POST", sim.URL+"/oauth/token", refresh, basic).Expect(t, 200)
	testkit.Call(t, "POST", sim.URL+"/oauth/token?client_secret=s", refresh).Expect(t, 400, "invalid_request", "in the URL")
	testkit.Call(t, "POST", sim.URL+"/oauth/token", refresh+"&client_secret=s", basic).Expect(t, 400, "invalid_request", "two ways")
	testkit.Call(t, "GET", sim.URL+"/oauth/userinfo?access_token=another", "", "Authorization: Bearer "+token.AccessToken).Expect(t, 400, "two ways")
}

func TestPagesOfOtherOriginsMayCall(t *testing.T) {
	t.Parallel()
	const origin = "https://app.example.com"
	sim := keytest.Start(t, logintest.Scenario(""))
	for call, status := range map[string]int{
		"POST /oauth/token": 400, "GET /oauth/userinfo": 401, "GET /mvpd/TestCable/oauth/jwks": 200, "GET /.well-known/openid-configuration": 200,
	} {
		method, path, _ := strings.Cut(call, " ")
		preflight := testkit.Call(t, "OPTIONS", sim.URL+path, "", "Origin: "+origin,
			"Access-Control-Request-Method: "+method, "Access-Control-Request-Headers: authorization").Expect(t, 204).Header
		answer := testkit.Call(t, method, sim.URL+path, "", "Origin: "+origin).Expect(t, status).Header
		if preflight.Get("Access-Control-Allow-Origin") != origin || preflight.Get("Access-Control-Allow-Headers") != "authorization" ||
			answer.Get("Access-Control-Allow-Origin") != origin {
			t.Errorf("%s: the preflight has %v, and the answer %v", call, preflight, answer)
		}
	}
	// This one reads the session's cookie.
	if allowed := testkit.Call(t, "GET", sim.URL+"/oauth/authorize", "", "Origin: "+origin).Header.Get("Access-Control-Allow-Origin"); allowed != "" {
		t.Errorf("the login page allows %q", allowed)
	}
}
