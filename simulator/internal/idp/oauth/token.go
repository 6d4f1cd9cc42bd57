package oauth

import (
	"cmp"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

type tokens struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type"`
	ExpiresIn    int64  `json:"expires_in"`
	RefreshToken string `json:"refresh_token"`
	// RefreshExpiresIn is what remains of the login, which RFC 6749 has no way to tell.
	RefreshExpiresIn int64  `json:"refresh_token_expires_in"`
	Scope            string `json:"scope,omitempty"`
	IDToken          string `json:"id_token,omitempty"`
}

// tokenRequest is a call of the token endpoint.
type tokenRequest struct {
	*exchange.Exchange
	logins *idp.Provider
	form   url.Values
	// client is empty when a client that needs no set-up does not say who it is.
	client string
}

// Token redeems a code or a refresh token.
func Token(x *exchange.Exchange, logins *idp.Provider) {
	if refused := (&tokenRequest{Exchange: x, logins: logins}).serve(); refused != nil {
		refused.send(x)
	}
}

func (r *tokenRequest) serve() *refusal {
	var err error
	r.form, err = signin.ReadParameters(r.Exchange)
	refused := r.authenticate()
	if refused != nil {
		r.Guarded()
	}
	if refused := cmp.Or(refuseFor(invalidRequest, err), refused); refused != nil {
		return refused
	}
	switch grantType := r.form.Get("grant_type"); grantType {
	case "authorization_code":
		return r.redeemCode()
	case "refresh_token":
		return r.refresh()
	case "":
		return refuse(invalidRequest, "there is no grant_type")
	default:
		return refuse(unsupportedGrantType, "grant_type is %.100q, not authorization_code or refresh_token", grantType)
	}
}

func (r *tokenRequest) authenticate() *refusal {
	r.client = r.form.Get("client_id")
	if r.Request.URL.Query().Get("client_secret") != "" {
		return refuse(invalidRequest, "the client_secret is in the URL, where logs would keep it: send it in the body, or by HTTP Basic")
	}
	if r.form.Get("client_assertion") != "" {
		return refuse(invalidClient, "client_assertion is not supported: send a client_secret")
	}
	secrets := []string{r.form.Get("client_secret")}
	if id, secret, ok := r.Request.BasicAuth(); ok {
		if secrets[0] != "" {
			return refuse(invalidRequest, "the client authenticates in two ways: send either client_secret or the Authorization header")
		}
		// RFC 6749 has both form-encoded, and many clients send them as they are.
		id = unescape(id)
		if r.client != "" && r.client != id {
			return refuse(invalidRequest, "client_id is %.200q, and the Authorization header names %.200q", r.client, id)
		}
		r.client, secrets = id, []string{secret, unescape(secret)}
	}
	login := &r.MVPD.Scenario.Login
	if len(login.Clients) == 0 {
		return nil
	}
	switch client, err := findClient(login, r.client); {
	case r.client == "":
		return refuse(invalidClient, "the request names no client: send client_id, or an Authorization header of the Basic scheme")
	case err != nil:
		return refuseFor(invalidClient, err)
	case client.ID == exchange.OwnBroker && !r.OwnBroker:
		return refuse(invalidClient, "only the simulator's own broker can be the client %s", exchange.OwnBroker)
	case client.Secret != "" && !slices.Contains(secrets, client.Secret):
		return refuse(invalidClient, "the client_secret of %q is wrong or missing", client.ID)
	}
	return nil
}

func unescape(text string) string {
	unescaped, _ := url.QueryUnescape(text) // empty when the text was not escaped after all
	return cmp.Or(unescaped, text)
}

// redeemCode spends a code only when all is right. A library that tries a second way to authenticate
// after an error would otherwise report that the code is spent, and hide the real mistake.
func (r *tokenRequest) redeemCode() *refusal {
	code, known := r.logins.Codes.Get(r.form.Get("code"))
	if known {
		r.Entry.Subscriber = code.Login.Subscriber
	}
	spent := refuse(invalidGrant, "the code has been used already")
	switch {
	case r.form.Get("code") == "":
		return refuse(invalidRequest, "there is no code")
	case r.client == "":
		return refuse(invalidRequest, "there is no client_id")
	case !known:
		return refuse(invalidGrant, "this MVPD has issued no such code")
	case code.Spent.Load():
		return spent
	case !r.Now.Before(code.Expires):
		return refuse(invalidGrant, "the code has expired: it lasts 10 minutes on the simulator's clock")
	case code.RedirectURI != "" && code.RedirectURI != r.form.Get("redirect_uri"):
		return refuse(invalidGrant, "redirect_uri is %.200q, and the authorization request had %.200q", r.form.Get("redirect_uri"), code.RedirectURI)
	}
	if refused := cmp.Or(r.checkGrant(code.Grant), checkVerifier(code.Challenge, r.form.Get("code_verifier"))); refused != nil || !r.Inject(0) {
		return refused
	}
	if code.Spent.Swap(true) {
		return spent
	}
	r.Entry.Note = "Redeemed a code."
	r.issue(code.Grant, r.logins.IssueRefreshToken(code.Grant), code.Nonce)
	return nil
}

func (r *tokenRequest) refresh() *refusal {
	token := r.form.Get("refresh_token")
	if token == "" {
		return refuse(invalidRequest, "there is no refresh_token")
	}
	unknown := refuse(invalidGrant, "this MVPD has issued no such refresh token, or has replaced it")
	grant, ok := r.logins.Grants.Get(token)
	if !ok {
		return unknown
	}
	r.Entry.Subscriber = grant.Login.Subscriber
	if refused := cmp.Or(r.checkGrant(grant), checkScope(grant.Scope, r.form.Get("scope"))); refused != nil || !r.Inject(fault.Refresh) {
		return refused
	}
	if r.Effect.Failure.Kind == scenarios.FailRotateRefreshToken {
		if _, ok = r.logins.Grants.Take(token); !ok {
			return unknown
		}
		token = r.logins.IssueRefreshToken(grant)
	}
	r.Entry.Note = "Refreshed an access token."
	grant.Scope = cmp.Or(r.form.Get("scope"), grant.Scope)
	r.issue(grant, token, "")
	return nil
}

func (r *tokenRequest) checkGrant(grant idp.Grant) *refusal {
	switch _, exists := r.MVPD.Scenario.Subscribers.ByID(grant.Login.Subscriber); {
	case r.client != "" && r.client != grant.Client:
		return refuse(invalidGrant, "the grant belongs to the client %.200q, not to %.200q", grant.Client, r.client)
	case !grant.Login.Live(r.Now):
		return refuse(invalidGrant, "the login %s", endings[grant.Login.Standing(r.Now)])
	case !exists:
		return refuse(invalidGrant, "the login's subscriber no longer exists")
	}
	return nil
}

func checkScope(granted, asked string) *refusal {
	scopes := strings.Fields(granted)
	for scope := range strings.FieldsSeq(asked) {
		if !slices.Contains(scopes, scope) {
			return refuse(invalidScope, "the scope %.100q was not granted", scope)
		}
	}
	return nil
}

func (r *tokenRequest) issue(grant idp.Grant, refreshToken, nonce string) {
	remaining := grant.Login.Expires.Sub(r.Now)
	lifetime := min(time.Duration(r.MVPD.Scenario.Login.AccessTokenTTL), remaining)
	idToken, err := r.idToken(grant, nonce, lifetime)
	if err != nil {
		r.Refuse(http.StatusInternalServerError, "The ID token could not be signed: "+err.Error())
		return
	}
	// Clients take an expires_in of 0 for a token that never expires.
	seconds := func(d time.Duration) int64 { return max(1, int64(d.Round(time.Second)/time.Second)) }
	sendJSON(r.Exchange, http.StatusOK, &tokens{
		AccessToken: r.logins.IssueAccessToken(grant.Login, r.Now.Add(lifetime)), TokenType: "Bearer", ExpiresIn: seconds(lifetime),
		RefreshToken: refreshToken, RefreshExpiresIn: seconds(remaining), Scope: grant.Scope, IDToken: idToken,
	})
}
