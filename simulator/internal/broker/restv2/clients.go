package restv2

import (
	"cmp"
	"encoding/json"
	"net/http"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

const clientCredentials = "client_credentials"

type registration struct {
	ClientID     broker.ClientID `json:"client_id"`
	ClientSecret string          `json:"client_secret"`
	IssuedAt     int64           `json:"client_id_issued_at"`
	RedirectURIs []string        `json:"redirect_uris"`
	GrantTypes   []string        `json:"grant_types"`
	Scopes       []string        `json:"scopes"`
}

// Register gives a client its credentials.
func Register(c *Call) error {
	throttled := throttle(c)
	c.admitted = throttled == nil
	if err := c.inject(cmp.Or(throttled, checkEncoding(c))); err != nil {
		return err
	}
	var request struct {
		Statement   *string `json:"software_statement"`
		RedirectURI string  `json:"redirect_uri"`
	}
	if json.Unmarshal(c.Body, &request) != nil || request.Statement == nil {
		return broker.Fail(broker.InvalidRequest, `The body must be JSON such as {"software_statement": "any text"}.`)
	}
	app, err := broker.Register(*request.Statement)
	if err != nil {
		return err
	}
	redirects := []string{}
	if request.RedirectURI != "" {
		if err := broker.CheckRedirect(request.RedirectURI); err != nil {
			return broker.Fail(broker.InvalidRedirectURI, "redirect_uri: %v.", err)
		}
		redirects = append(redirects, request.RedirectURI)
	}
	c.Entry.Client = client.AppClientID(app.ID)
	return answer(c, http.StatusCreated, registration{
		ClientID: app.ID, ClientSecret: app.Secret(), IssuedAt: time.Now().Unix(),
		RedirectURIs: redirects, GrantTypes: []string{clientCredentials}, Scopes: []string{"api:client:v2"},
	})
}

type tokenBody struct {
	ID          string `json:"id"`
	AccessToken string `json:"access_token"`
	CreatedAt   int64  `json:"created_at"`
	ExpiresIn   int64  `json:"expires_in"`
	TokenType   string `json:"token_type"`
}

// Token gives a client an access token.
func Token(c *Call) error {
	form := c.form()
	user, password, basic := c.Request.BasicAuth()
	id, secret, grant := cmp.Or(form.Get("client_id"), user), cmp.Or(form.Get("client_secret"), password), form.Get("grant_type")
	c.Entry.Client = client.AppClientID(broker.Clip(id, broker.LongestClientID))
	if err := cmp.Or(throttle(c), checkEncoding(c)); err != nil {
		return err
	}
	app, unknown := c.caller.MVPDs.FindClient(id, secret)
	switch {
	case id == "" || secret == "" || grant == "":
		return broker.Fail(broker.InvalidRequest, "The form must have client_id, client_secret and grant_type.")
	case repeated(form) != "":
		return broker.Fail(broker.InvalidRequest, "The parameter %.100q is given more than once.", repeated(form))
	case basic && form.Has("client_secret"):
		return broker.Fail(broker.InvalidRequest, "Send the credentials in the form or in Authorization, not in both.")
	case grant != clientCredentials:
		return &broker.Error{Code: broker.UnsupportedGrant}
	}
	if err := c.inject(cmp.Or(unknown, c.core.CheckRevocation(app))); err != nil {
		return err
	}
	c.App.AccessToken, c.App.AccessTokenLifetime = c.core.IssueAccessToken(app, c.Now), broker.AccessTokenLifetime
	return answer(c, http.StatusCreated, tokenBody{
		ID: broker.NewUUID(), AccessToken: c.App.AccessToken, CreatedAt: time.Now().UnixMilli(),
		ExpiresIn: int64(broker.AccessTokenLifetime / time.Second), TokenType: "bearer",
	})
}
