package simulator_test

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const oauthCallback = "https://broker.example.com/callback?from=mvpd"

func oauthConfig(base string) *oauth2.Config {
	return &oauth2.Config{
		ClientID: "urn:example:broker", ClientSecret: "s3cret +/%", RedirectURL: oauthCallback, Scopes: []string{"tv"},
		Endpoint: oauth2.Endpoint{AuthURL: base + "/oauth/authorize", TokenURL: base + "/oauth/token"},
	}
}

func (a *loginAgent) oauthCode(config *oauth2.Config, options ...oauth2.AuthCodeOption) string {
	a.t.Helper()
	const state = `a&b=<"c">`
	page := a.asAlice(a.get(config.AuthCodeURL(state, options...)))
	if !strings.HasPrefix(page.header.Get("Location"), config.RedirectURL) || page.returned().Get("state") != state {
		a.t.Fatalf("the login ended with %d at %q", page.status, page.header.Get("Location"))
	}
	return page.returned().Get("code")
}

func (a *loginAgent) oauthLogIn(config *oauth2.Config) *oauth2.Token {
	a.t.Helper()
	token, err := config.Exchange(a.t.Context(), a.oauthCode(config))
	loginStep(a.t, err)
	return token
}

func oauthRefresh(t *testing.T, config *oauth2.Config, token *oauth2.Token) (*oauth2.Token, error) {
	return config.TokenSource(t.Context(), &oauth2.Token{RefreshToken: token.RefreshToken}).Token()
}

func oauthBearer(t *testing.T, token *oauth2.Token) *loginAgent {
	agent := newLoginAgent(t)
	agent.header.Set("Authorization", "Bearer "+token.AccessToken)
	return agent
}

func wantOAuthError(t *testing.T, err error, code, cause string) {
	t.Helper()
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || refusal.ErrorCode != code || !strings.Contains(refusal.ErrorDescription, cause) {
		t.Errorf("got %v, want %s that says %q", err, code, cause)
	}
}

func TestOAuthCodeAndRefresh(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("login: {ttl: 3h}"))
	config, verifier := oauthConfig(sim.URL), oauth2.GenerateVerifier()
	code := newLoginAgent(t).oauthCode(config, oauth2.S256ChallengeOption(verifier))
	first, err := config.Exchange(t.Context(), code, oauth2.VerifierOption(verifier))
	loginStep(t, err)
	if first.ExpiresIn != 3600 || first.Extra("scope") != "tv" {
		t.Errorf("token = %+v", first)
	}
	_, err = config.Exchange(t.Context(), code, oauth2.VerifierOption(verifier))
	wantOAuthError(t, err, "invalid_grant", "used already")

	loginStep(t, sim.Client.AdvanceClock(t.Context(), 40*time.Minute))
	second, err := oauthRefresh(t, config, first)
	loginStep(t, err)
	if second.Extra("refresh_token") != first.RefreshToken || second.AccessToken == first.AccessToken {
		t.Errorf("want the same refresh token and a new access token: %+v, %+v", first, second)
	}
	oauthBearer(t, first).askNews(sim.URL, "id", "", "").wantReason(t, "entitled")

	loginStep(t, sim.Client.AdvanceClock(t.Context(), 30*time.Minute))
	oauthBearer(t, first).askNews(sim.URL, "id", "", "").wantReason(t, "login-ended")
	oauthBearer(t, second).askNews(sim.URL, "id", "", "").wantReason(t, "entitled")
	page := oauthBearer(t, first).get(sim.URL + "/oauth/userinfo")
	if page.status != http.StatusUnauthorized || !strings.Contains(page.header.Get("WWW-Authenticate"), "the access token has expired") {
		t.Errorf("userinfo with an expired token: %d %v", page.status, page.header)
	}

	loginStep(t, sim.Client.AdvanceClock(t.Context(), 90*time.Minute))
	last, err := oauthRefresh(t, config, first)
	if loginStep(t, err); last.ExpiresIn > 20*60 {
		t.Errorf("an access token of %d s outlasts its login", last.ExpiresIn)
	}
	loginStep(t, sim.Client.AdvanceClock(t.Context(), time.Hour))
	_, err = oauthRefresh(t, config, first)
	wantOAuthError(t, err, "invalid_grant", "the login has expired")
}

func TestOAuthUserInfo(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("login: {authorized_resources: true}\ndialect: {attribute_names: {zip: postalCode, household: none}}"))
	page := oauthBearer(t, newLoginAgent(t).oauthLogIn(oauthConfig(sim.URL))).get(sim.URL + "/oauth/userinfo")
	var info struct {
		UserID, GUID, PostalCode, Household string
		Token                               string   `json:"subject-token"`
		Resources                           []string `json:"authorized_resources"`
	}
	loginStep(t, json.Unmarshal([]byte(page.source), &info))
	if len(info.UserID) != 36 || info.UserID != info.GUID || info.PostalCode != "02134" || info.Household != "" || !reflect.DeepEqual(info.Resources, []string{"NewsNow"}) {
		t.Errorf("userinfo = %s", page.source)
	}
	wantTokenReason(t, sim.URL, info.Token, "entitled")
	newLoginAgent(t).askNews(sim.URL, "id", info.UserID, "").wantReason(t, "entitled")
	if page := newLoginAgent(t).get(sim.URL + "/oauth/userinfo"); page.status != http.StatusUnauthorized {
		t.Errorf("userinfo with no token: %d", page.status)
	}
}

func TestOAuthLoginEnds(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario(""))
	config := oauthConfig(sim.URL)
	logOut := func(agent *loginAgent, query string) {
		const back = "com.example.app:/bye"
		if page := agent.get(sim.URL + "/oauth/logout?state=s&" + query + back); page.header.Get("Location") != back+"?state=s" {
			t.Errorf("the logout ended with %d at %q", page.status, page.header.Get("Location"))
		}
	}
	for _, c := range []struct {
		end   func(*loginAgent, *oauth2.Token)
		cause string
	}{
		{func(a *loginAgent, _ *oauth2.Token) { logOut(a, "redirect_uri=") }, "logged out"},
		{func(_ *loginAgent, k *oauth2.Token) { logOut(oauthBearer(t, k), "post_logout_redirect_uri=") }, "logged out"},
		{func(_ *loginAgent, k *oauth2.Token) {
			logOut(newLoginAgent(t), "token="+k.RefreshToken+"&redirect_url=")
		}, "logged out"},
		{func(*loginAgent, *oauth2.Token) { loginStep(t, sim.MVPD.RevokeLogins(t.Context(), "alice")) }, "revoked"},
	} {
		agent := newLoginAgent(t)
		token := agent.oauthLogIn(config)
		c.end(agent, token)
		_, err := oauthRefresh(t, config, token)
		wantOAuthError(t, err, "invalid_grant", c.cause)
		oauthBearer(t, token).askNews(sim.URL, "id", "", "").wantReason(t, "login-ended")
		if !agent.get(config.AuthCodeURL("s")).asksForPassword() {
			t.Error("the browser is still logged in")
		}
	}
	wantLoginRefusal(t, sim, newLoginAgent(t).get(sim.URL+"/oauth/logout?redirect_uri=javascript:void(0)"), "the scheme javascript")
}

func TestOAuthCodeIsBoundToItsRequest(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario(""))
	config, verifier := oauthConfig(sim.URL), oauth2.GenerateVerifier()
	code := newLoginAgent(t).oauthCode(config, oauth2.SetAuthURLParam("code_challenge", verifier))
	redeem := func(c oauth2.Config, verifier string) error {
		_, err := c.Exchange(t.Context(), code, oauth2.VerifierOption(verifier))
		return err
	}
	otherClient, otherURI := *config, *config
	otherClient.ClientID, otherURI.RedirectURL = "other", "https://other.example.com"
	wantOAuthError(t, redeem(*config, ""), "invalid_grant", "no code_verifier")
	wantOAuthError(t, redeem(*config, oauth2.GenerateVerifier()), "invalid_grant", "does not match")
	wantOAuthError(t, redeem(otherClient, verifier), "invalid_grant", "belongs to the client")
	wantOAuthError(t, redeem(otherURI, verifier), "invalid_grant", "redirect_uri")

	var redeemed atomic.Int32
	var racers sync.WaitGroup
	for range 8 {
		racers.Go(func() {
			if redeem(*oauthConfig(sim.URL), verifier) == nil {
				redeemed.Add(1)
			}
		})
	}
	if racers.Wait(); redeemed.Load() != 1 {
		t.Errorf("the code was redeemed %d times", redeemed.Load())
	}

	code = newLoginAgent(t).oauthCode(config)
	wantOAuthError(t, redeem(*config, verifier), "invalid_grant", "had no code_challenge")
	loginStep(t, sim.Client.AdvanceClock(t.Context(), 10*time.Minute))
	wantOAuthError(t, redeem(*config, ""), "invalid_grant", "expired")
}

func TestOAuthFaults(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario("faults: [{fail: login-failed, first: 1}, {fail: rotate-refresh-token, first: 1}]"))
	config, agent := oauthConfig(sim.URL), newLoginAgent(t)
	if answer := agent.asAlice(agent.get(config.AuthCodeURL("s"))).returned(); answer.Get("error") != "access_denied" || answer.Has("code") {
		t.Errorf("under login-failed: %v", answer)
	}
	first := agent.oauthLogIn(config)
	rotated, err := oauthRefresh(t, config, first)
	loginStep(t, err)
	_, err = oauthRefresh(t, config, first)
	wantOAuthError(t, err, "invalid_grant", "replaced")
	if again, err := oauthRefresh(t, config, rotated); err != nil || again.RefreshToken != rotated.RefreshToken {
		t.Errorf("after the fault: %v, %v", again, err)
	}

	form := url.Values{"grant_type": {"authorization_code"}, "client_id": {config.ClientID}, "redirect_uri": {oauthCallback}}
	form.Set("code", newLoginAgent(t).oauthCode(config))
	_, err = sim.MVPD.AddFault(t.Context(), scenarios.Fault{
		When:  scenarios.When{Endpoint: []scenarios.Endpoint{scenarios.EndpointOAuth}, Subscriber: []scenarios.Pattern{"alice"}},
		First: 1, Fail: &scenarios.Failure{Kind: scenarios.FailHTTP},
	})
	loginStep(t, err)
	for _, want := range []int{http.StatusServiceUnavailable, http.StatusOK} {
		if page := agent.post(config.Endpoint.TokenURL, form); page.status != want {
			t.Errorf("a retry must find the code unspent: got %d, want %d", page.status, want)
		}
	}
}
