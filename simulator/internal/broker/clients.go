package broker

import (
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

const (
	accessTokenLifetime = 6 * time.Hour
	clientCredentials   = "client_credentials"
	// boundStatement starts a software statement whose client may act for one service provider only.
	boundStatement = "service_provider:"
)

type accessToken struct {
	span
	// serviceProvider is empty for a token that serves any.
	serviceProvider string
}

type registration struct {
	ClientID     string   `json:"client_id"`
	ClientSecret string   `json:"client_secret"`
	IssuedAt     int64    `json:"client_id_issued_at"`
	RedirectURIs []string `json:"redirect_uris"`
	GrantTypes   []string `json:"grant_types"`
	Scopes       []string `json:"scopes"`
}

// Register gives a client its credentials. Nothing is stored, so that an app's saved ones outlast a restart.
func Register(c *Call) error {
	if err := c.throttle(); err != nil {
		return err
	}
	var request struct {
		Statement   *string `json:"software_statement"`
		RedirectURI string  `json:"redirect_uri"`
	}
	if json.Unmarshal(c.Body, &request) != nil || request.Statement == nil {
		return fail(invalidRequest, `The body must be JSON such as {"software_statement": "any text"}.`)
	}
	id := newUUID()
	if name, bound := strings.CutPrefix(*request.Statement, boundStatement); bound {
		if err := CheckServiceProvider(name); err != nil {
			return fail(invalidStatement, "%v.", err)
		}
		id += "." + base64.RawURLEncoding.EncodeToString([]byte(name))
	} else if strings.TrimSpace(name) == "" {
		return fail(invalidStatement, "The software_statement is empty: send any text.")
	}
	redirects := []string{}
	if request.RedirectURI != "" {
		if err := checkRedirect(request.RedirectURI); err != nil {
			return fail(invalidRedirectURI, "redirect_uri: %v.", err)
		}
		redirects = append(redirects, request.RedirectURI)
	}
	if err := c.strike(); err != nil {
		return err
	}
	return answer(c, http.StatusCreated, registration{
		ClientID: id, ClientSecret: secretOf(id), IssuedAt: time.Now().Unix(),
		RedirectURIs: redirects, GrantTypes: []string{clientCredentials}, Scopes: []string{"api:client:v2"},
	})
}

// secretOf guards nothing, since anyone may register. It only lets an app notice that it sends the wrong secret.
func secretOf(clientID string) string { return digest("mvpdsim client " + clientID)[:32] }

type tokenBody struct {
	ID          string `json:"id"`
	AccessToken string `json:"access_token"`
	CreatedAt   int64  `json:"created_at"`
	ExpiresIn   int64  `json:"expires_in"`
	TokenType   string `json:"token_type"`
}

// Token gives a client an access token.
func Token(c *Call) error {
	if err := c.throttle(); err != nil {
		return err
	}
	form := c.form()
	user, password, _ := c.Request.BasicAuth()
	id, secret, grant := cmp.Or(form.Get("client_id"), user), cmp.Or(form.Get("client_secret"), password), form.Get("grant_type")
	_, encoded, _ := strings.Cut(id, ".")
	bound, unreadable := base64.RawURLEncoding.DecodeString(encoded)
	switch {
	case id == "" || secret == "" || grant == "":
		return fail(invalidRequest, "The form must have client_id, client_secret and grant_type.")
	case grant != clientCredentials:
		return &failure{code: unsupportedGrant}
	case secret != secretOf(id) || unreadable != nil || len(bound) > longestName:
		return fail(invalidClient, "These credentials did not come from POST /o/client/register.")
	}
	if err := c.strike(); err != nil {
		return err
	}
	token := rand.Text()
	c.broker.accessTokens.Put(token, accessToken{span{c.Now, accessTokenLifetime}, string(bound)}, len(token)+len(bound), time.Time{})
	return answer(c, http.StatusCreated, tokenBody{
		ID: newUUID(), AccessToken: token, CreatedAt: time.Now().UnixMilli(),
		ExpiresIn: int64(accessTokenLifetime / time.Second), TokenType: "bearer",
	})
}

func (c *Call) checkAccessToken() error {
	bearer := exchange.Bearer(c.Request)
	token, known := c.broker.accessTokens.Get(bearer)
	switch {
	case bearer == "":
		return fail(invalidAccessToken, "Send Authorization: Bearer, with a token from POST /o/client/token.")
	case !known:
		return fail(invalidAccessToken, "This simulator or sandbox has not issued the token since its last reset: get one from POST /o/client/token.")
	case token.over(c.Now):
		return fail(invalidAccessToken, "The token has expired on the simulator's clock: get another from POST /o/client/token.")
	case token.serviceProvider != "" && !strings.EqualFold(token.serviceProvider, c.serviceProvider):
		return fail(tokenOfAnother, "The client's software statement names %q.", token.serviceProvider)
	}
	return nil
}
