package oauth_test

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
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func oauthRefresh(t *testing.T, config *oauth2.Config, token *oauth2.Token) (*oauth2.Token, error) {
	return config.TokenSource(t.Context(), &oauth2.Token{RefreshToken: token.RefreshToken}).Token()
}

func wantOAuthError(t *testing.T, err error, code, cause string) {
	t.Helper()
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); !ok || refusal.ErrorCode != code || !strings.Contains(refusal.ErrorDescription, cause) {
		t.Errorf("got %v, want %s that says %q", err, code, cause)
	}
}

func TestOAuthCodeAndRefresh(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario("login: {ttl: 3h}"))
	config, verifier := logintest.OAuthConfig(sim.URL), oauth2.GenerateVerifier()
	code := logintest.NewAgent(t).OAuthCode(config, oauth2.S256ChallengeOption(verifier))
	first, err := config.Exchange(t.Context(), code, oauth2.VerifierOption(verifier))
	testkit.Must(t, err)
	if first.ExpiresIn != 3600 || first.Extra("scope") != "tv" {
		t.Errorf("token = %+v", first)
	}
	_, err = config.Exchange(t.Context(), code, oauth2.VerifierOption(verifier))
	wantOAuthError(t, err, "invalid_grant", "used already")

	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 40*time.Minute))
	second, err := oauthRefresh(t, config, first)
	testkit.Must(t, err)
	if second.Extra("refresh_token") != first.RefreshToken || second.AccessToken == first.AccessToken {
		t.Errorf("want the same refresh token and a new access token: %+v, %+v", first, second)
	}
	logintest.Bearer(t, first).AskNews(sim.URL, "id", "", "").WantReason(t, "entitled")

	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 30*time.Minute))
	if status := logintest.Bearer(t, first).AskNews(sim.URL, "id", "", "").Status; status != http.StatusUnauthorized {
		t.Errorf("the PDP answers %d to an expired token", status)
	}
	logintest.Bearer(t, second).AskNews(sim.URL, "id", "", "").WantReason(t, "entitled")
	page := logintest.Bearer(t, first).Get(sim.URL + "/oauth/userinfo")
	if page.Status != http.StatusUnauthorized || !strings.Contains(page.Header.Get("WWW-Authenticate"), "the access token has expired") {
		t.Errorf("userinfo with an expired token: %d %v", page.Status, page.Header)
	}

	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 90*time.Minute))
	last, err := oauthRefresh(t, config, first)
	testkit.Must(t, err)
	if last.ExpiresIn > 20*60 {
		t.Errorf("an access token of %d s outlasts its login", last.ExpiresIn)
	}
	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), time.Hour))
	_, err = oauthRefresh(t, config, first)
	wantOAuthError(t, err, "invalid_grant", "the login has expired")
}

func TestOAuthUserInfo(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario("login: {authorized_resources: true}\ndialect: {attribute_names: {zip: postalCode, household: none}}"))
	page := logintest.Bearer(t, logintest.NewAgent(t).OAuthLogIn(logintest.OAuthConfig(sim.URL))).Get(sim.URL + "/oauth/userinfo")
	var info struct {
		UserID, GUID, PostalCode, Household string
		Token                               string   `json:"subject-token"`
		Resources                           []string `json:"authorized_resources"`
	}
	testkit.Must(t, json.Unmarshal([]byte(page.Source), &info))
	if len(info.UserID) != 36 || info.UserID != info.GUID || info.PostalCode != "02134" || info.Household != "" || !reflect.DeepEqual(info.Resources, []string{"NewsNow"}) {
		t.Errorf("userinfo = %s", page.Source)
	}
	logintest.WantTokenReason(t, sim.URL, info.Token, "entitled")
	logintest.NewAgent(t).AskNews(sim.URL, "id", info.UserID, "").WantReason(t, "entitled")
	if page := logintest.NewAgent(t).Get(sim.URL + "/oauth/userinfo"); page.Status != http.StatusUnauthorized {
		t.Errorf("userinfo with no token: %d", page.Status)
	}
}

func TestOAuthLoginEnds(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario(""))
	config := logintest.OAuthConfig(sim.URL)
	logOut := func(agent *logintest.Agent, query string) {
		const back = "com.example.app:/bye"
		if page := agent.Get(sim.URL + "/oauth/logout?state=s&" + query + back); page.Header.Get("Location") != back+"?state=s" {
			t.Errorf("the logout ended with %d at %q", page.Status, page.Header.Get("Location"))
		}
	}
	for _, c := range []struct {
		end   func(*logintest.Agent, *oauth2.Token)
		cause string
	}{
		{func(a *logintest.Agent, _ *oauth2.Token) { logOut(a, "redirect_uri=") }, "logged out"},
		{func(_ *logintest.Agent, k *oauth2.Token) { logOut(logintest.Bearer(t, k), "post_logout_redirect_uri=") }, "logged out"},
		{func(_ *logintest.Agent, k *oauth2.Token) {
			logOut(logintest.NewAgent(t), "token="+k.RefreshToken+"&redirect_url=")
		}, "logged out"},
		{func(*logintest.Agent, *oauth2.Token) { testkit.Must(t, sim.MVPD.RevokeLogins(t.Context(), "alice")) }, "revoked"},
	} {
		agent := logintest.NewAgent(t)
		token := agent.OAuthLogIn(config)
		c.end(agent, token)
		_, err := oauthRefresh(t, config, token)
		wantOAuthError(t, err, "invalid_grant", c.cause)
		logintest.Bearer(t, token).AskNews(sim.URL, "id", "", "").WantReason(t, "login-ended")
		if !agent.Get(config.AuthCodeURL("s")).AsksForPassword() {
			t.Error("the browser is still logged in")
		}
	}
	logintest.WantRefusal(t, sim, logintest.NewAgent(t).Get(sim.URL+"/oauth/logout?redirect_uri=javascript:void(0)"), "the scheme javascript")
}

func TestOAuthCodeIsBoundToItsRequest(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario(""))
	config, verifier := logintest.OAuthConfig(sim.URL), oauth2.GenerateVerifier()
	code := logintest.NewAgent(t).OAuthCode(config, oauth2.SetAuthURLParam("code_challenge", verifier))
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
			if redeem(*logintest.OAuthConfig(sim.URL), verifier) == nil {
				redeemed.Add(1)
			}
		})
	}
	racers.Wait()
	if redeemed.Load() != 1 {
		t.Errorf("the code was redeemed %d times", redeemed.Load())
	}

	code = logintest.NewAgent(t).OAuthCode(config)
	wantOAuthError(t, redeem(*config, verifier), "invalid_grant", "had no code_challenge")
	testkit.Must(t, sim.Client.AdvanceClock(t.Context(), 10*time.Minute))
	wantOAuthError(t, redeem(*config, ""), "invalid_grant", "expired")
}

func TestOAuthFaults(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario("faults: [{fail: login-failed, first: 1}, {fail: rotate-refresh-token, first: 1}]"))
	config, agent := logintest.OAuthConfig(sim.URL), logintest.NewAgent(t)
	if answer := agent.AsAlice(agent.Get(config.AuthCodeURL("s"))).Returned(); answer.Get("error") != "access_denied" || answer.Has("code") {
		t.Errorf("under login-failed: %v", answer)
	}
	first := agent.OAuthLogIn(config)
	rotated, err := oauthRefresh(t, config, first)
	testkit.Must(t, err)
	_, err = oauthRefresh(t, config, first)
	wantOAuthError(t, err, "invalid_grant", "replaced")
	if again, err := oauthRefresh(t, config, rotated); err != nil || again.RefreshToken != rotated.RefreshToken {
		t.Errorf("after the fault: %v, %v", again, err)
	}

	form := url.Values{"grant_type": {"authorization_code"}, "client_id": {config.ClientID}, "redirect_uri": {logintest.Callback}}
	form.Set("code", logintest.NewAgent(t).OAuthCode(config))
	_, err = sim.MVPD.AddFault(t.Context(), scenarios.Fault{
		When:  scenarios.When{Endpoint: []scenarios.Endpoint{scenarios.EndpointOAuth}, Subscriber: []scenarios.Pattern{"alice"}},
		First: 1, Fail: &scenarios.Failure{Kind: scenarios.FailHTTP},
	})
	testkit.Must(t, err)
	for _, want := range []int{http.StatusServiceUnavailable, http.StatusOK} {
		if page := agent.Post(config.Endpoint.TokenURL, form); page.Status != want {
			t.Errorf("a retry must find the code unspent: got %d, want %d", page.Status, want)
		}
	}
}
