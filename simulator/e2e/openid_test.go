package e2e

import (
	"testing"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestGoOIDCLogsIn(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario(""))
	sandbox, err := sim.Client.CreateSandbox(t.Context(), "s", nil)
	testkit.Must(t, err)
	// The client lives in real time, wherever the simulator's clock stands.
	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 400*24*time.Hour))
	for _, c := range []struct{ issuer, address, homeBased string }{
		{sim.URL, "203.0.113.4", "false"}, {sim.URL + "/mvpd/TestCable", "192.0.2.4", "true"}, {sandbox.URL(), "203.0.113.4", "false"},
	} {
		provider, err := oidc.NewProvider(t.Context(), c.issuer)
		testkit.Must(t, err)
		config := oauth2.Config{ClientID: "app", RedirectURL: logintest.Callback, Scopes: []string{oidc.ScopeOpenID}, Endpoint: provider.Endpoint()}
		agent := logintest.NewAgent(t).From(c.address)
		page := agent.Get(config.AuthCodeURL("state", oidc.Nonce("n-1")))
		if c.homeBased == "false" {
			page = agent.AsAlice(page)
		}
		token, err := config.Exchange(t.Context(), page.Returned().Get("code"))
		testkit.Must(t, err)
		verify := func(token *oauth2.Token, clientID string) (*oidc.IDToken, error) {
			raw, _ := token.Extra("id_token").(string)
			return provider.Verifier(&oidc.Config{ClientID: clientID}).Verify(t.Context(), raw)
		}
		idToken, err := verify(token, "app")
		testkit.Must(t, err)
		var claims struct {
			HomeBased string `json:"hba_status"`
		}
		testkit.Must(t, idToken.Claims(&claims))
		user, err := provider.UserInfo(t.Context(), oauth2.StaticTokenSource(token))
		testkit.Must(t, err)
		if idToken.Nonce != "n-1" || claims.HomeBased != c.homeBased || idToken.Subject != user.Subject || time.Until(idToken.Expiry) > time.Hour {
			t.Errorf("%s: got %+v and %+v, for the user %q", c.issuer, idToken, claims, user.Subject)
		}
		if _, err := verify(token, "other"); err == nil {
			t.Error("another client accepts the token")
		}
		refreshed, err := config.TokenSource(t.Context(), &oauth2.Token{RefreshToken: token.RefreshToken}).Token()
		testkit.Must(t, err)
		_, err = verify(refreshed, "app")
		testkit.Must(t, err)
	}
}
