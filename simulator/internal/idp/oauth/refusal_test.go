package oauth_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/oauth2"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestOAuthAuthorizeRefusals(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario("login: {proxied: [{id: Small}]}"))
	agent, endpoint := logintest.NewAgent(t), sim.URL+"/oauth/authorize?"
	for query, cause := range map[string]string{
		"redirect_uri=https://a.example.com":                  "no client_id",
		"client_id=c":                                         "no redirect_uri",
		"client_id=c&client_id=d":                             `"client_id" is given twice`,
		"client_id=c&redirect_uri=/relative":                  "not an absolute http or https URL",
		"client_id=c&redirect_uri=%20javascript:void(0)":      "not an absolute http or https URL",
		"client_id=c&redirect_uri=JavaScript:void(0)":         "the scheme javascript",
		"client_id=c&redirect_uri=data:text/html,hello":       "the scheme data",
		"client_id=c&redirect_uri=https://a.example.com/%23x": "has a fragment",
		"client_id=%zz":                                       "not URL-encoded",
		"client_id=" + strings.Repeat("c", 1025):              "over the limit of 1024 bytes",
	} {
		logintest.WantRefusal(t, sim, agent.Get(endpoint+query), cause)
	}
	for query, code := range map[string]string{
		"":                    "invalid_request",
		"response_type=token": "unsupported_response_type",
		"response_type=code&code_challenge=short":               "invalid_request",
		"response_type=code&code_challenge_method=S512":         "invalid_request",
		"response_type=code&mvpd=Nobody":                        "invalid_request",
		"response_type=code&prompt=none":                        "login_required",
		"response_type=code&scope=" + strings.Repeat("s", 1025): "invalid_scope",
	} {
		answer := agent.Get(endpoint + "client_id=c&state=s&redirect_uri=myapp://done&" + query).Returned()
		if answer.Get("error") != code || answer.Get("state") != "s" || !strings.Contains(logintest.LastEntry(t, sim).Note, answer.Get("error_description")) {
			t.Errorf("%.60s: got %v, want %s", query, answer, code)
		}
	}
	form := agent.Get(logintest.OAuthConfig(sim.URL).AuthCodeURL("s"))
	if answer := agent.Submit(form, "cancel", "true").Returned(); answer.Get("error") != "access_denied" {
		t.Errorf("after Cancel: %v", answer)
	}
}

func TestOAuthTokenRefusals(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario(""))
	agent := logintest.NewAgent(t)
	refresh := "grant_type=refresh_token&refresh_token=" + agent.OAuthLogIn(logintest.OAuthConfig(sim.URL)).RefreshToken
	for body, code := range map[string]string{
		"":                              "invalid_request",
		"grant_type=password":           "unsupported_grant_type",
		"grant_type=authorization_code": "invalid_request",
		"grant_type=refresh_token":      "invalid_request",
		"grant_type=authorization_code&client_id=c&code=x": "invalid_grant",
		refresh + "x":               "invalid_grant",
		refresh + "&client_id=c":    "invalid_grant",
		refresh + "&scope=tv+radio": "invalid_scope",
	} {
		page := agent.Send(http.MethodPost, sim.URL+"/oauth/token", body)
		if page.Status != http.StatusBadRequest || !strings.Contains(page.Source, `"error":"`+code+`"`) || page.Header.Get("Cache-Control") != "no-store" {
			t.Errorf("%s: got %d %s, want %s", body, page.Status, page.Source, code)
		}
	}
	agent.Header.Set("Content-Type", "application/json")
	if page := agent.Send(http.MethodPost, sim.URL+"/oauth/token", "{}"); !strings.Contains(page.Source, "send application/x-www-form-urlencoded") {
		t.Errorf("a JSON body: %s", page.Source)
	}
}

func TestOAuthListedClients(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario(`login: {clients: [{id: "urn:example:broker", secret: "s3cret +/%", redirect_uris: ["`+logintest.Callback+`"]}, {id: app}]}`))
	with := func(change func(*oauth2.Config)) *oauth2.Config {
		config := logintest.OAuthConfig(sim.URL)
		change(config)
		return config
	}
	for _, config := range []*oauth2.Config{
		with(func(c *oauth2.Config) { c.Endpoint.AuthStyle = oauth2.AuthStyleInHeader }),
		with(func(c *oauth2.Config) { c.Endpoint.AuthStyle = oauth2.AuthStyleInParams }),
		with(func(c *oauth2.Config) { c.RedirectURL = "" }),
		with(func(c *oauth2.Config) { c.ClientID, c.ClientSecret, c.RedirectURL = "app", "", "myapp://done" }),
	} {
		logintest.Bearer(t, logintest.NewAgent(t).OAuthLogIn(config)).AskNews(sim.URL, "id", "", "").WantReason(t, "entitled")
	}
	for cause, config := range map[string]*oauth2.Config{
		`not in login.clients, which has "urn:example:broker", "app"`: with(func(c *oauth2.Config) { c.ClientID = "other" }),
		"not among the redirect_uris":                                 with(func(c *oauth2.Config) { c.RedirectURL += "&more" }),
	} {
		logintest.WantRefusal(t, sim, logintest.NewAgent(t).Get(config.AuthCodeURL("s")), cause)
	}
	for cause, config := range map[string]*oauth2.Config{
		"wrong or missing":                with(func(c *oauth2.Config) { c.ClientSecret = "wrong" }),
		"only the simulator's own broker": with(func(c *oauth2.Config) { c.ClientID = exchange.OwnBroker }),
	} {
		_, err := config.Exchange(t.Context(), logintest.NewAgent(t).OAuthCode(config))
		wantOAuthError(t, err, "invalid_client", cause)
	}
	if page := logintest.NewAgent(t).Post(sim.URL+"/oauth/token", url.Values{}); page.Status != http.StatusUnauthorized {
		t.Errorf("with no client: %d", page.Status)
	}
}
