package oauth_test

import (
	"strings"
	"testing"
	"time"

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
		for maxAge, tooOld := range map[string]bool{"60": openID, "86400": false} {
			if agent.Get(config.AuthCodeURL("s", oauth2.SetAuthURLParam("max_age", maxAge))).AsksForPassword() != tooOld {
				t.Errorf("the scope %q with max_age %s: want the form: %v", scope, maxAge, tooOld)
			}
		}
	}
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
