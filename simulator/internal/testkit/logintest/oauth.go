package logintest

import (
	"strings"
	"testing"

	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// Callback is where an OAuth login ends.
const Callback = "https://broker.example.com/callback?from=mvpd"

// OAuthConfig is a client of the MVPD at base.
func OAuthConfig(base string) *oauth2.Config {
	return &oauth2.Config{
		ClientID: "urn:example:broker", ClientSecret: "s3cret +/%", RedirectURL: Callback, Scopes: []string{"tv"},
		Endpoint: oauth2.Endpoint{AuthURL: base + "/oauth/authorize", TokenURL: base + "/oauth/token"},
	}
}

// OAuthCode logs alice in, and returns the code.
func (a *Agent) OAuthCode(config *oauth2.Config, options ...oauth2.AuthCodeOption) string {
	a.T.Helper()
	const state = `a&b=<"c">`
	page := a.AsAlice(a.Get(config.AuthCodeURL(state, options...)))
	if !strings.HasPrefix(page.Header.Get("Location"), config.RedirectURL) || page.Returned().Get("state") != state {
		a.T.Fatalf("the login ended with %d at %q", page.Status, page.Header.Get("Location"))
	}
	return page.Returned().Get("code")
}

// OAuthLogIn logs alice in, and trades the code for tokens.
func (a *Agent) OAuthLogIn(config *oauth2.Config) *oauth2.Token {
	a.T.Helper()
	token, err := config.Exchange(a.T.Context(), a.OAuthCode(config))
	testkit.Must(a.T, err)
	return token
}

// Bearer returns an agent that sends the access token.
func Bearer(t *testing.T, token *oauth2.Token) *Agent {
	agent := NewAgent(t)
	agent.Header.Set("Authorization", "Bearer "+token.AccessToken)
	return agent
}
