package oauth

import (
	"crypto/rsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"math/big"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// discovery is the provider metadata of OpenID Connect Discovery 1.0.
type discovery struct {
	Issuer                string   `json:"issuer"`
	AuthorizationEndpoint string   `json:"authorization_endpoint"`
	TokenEndpoint         string   `json:"token_endpoint"`
	UserInfoEndpoint      string   `json:"userinfo_endpoint"`
	EndSessionEndpoint    string   `json:"end_session_endpoint"`
	KeysURI               string   `json:"jwks_uri"`
	Scopes                []string `json:"scopes_supported"`
	ResponseTypes         []string `json:"response_types_supported"`
	ResponseModes         []string `json:"response_modes_supported"`
	GrantTypes            []string `json:"grant_types_supported"`
	SubjectTypes          []string `json:"subject_types_supported"`
	Algorithms            []string `json:"id_token_signing_alg_values_supported"`
	ClientAuthentication  []string `json:"token_endpoint_auth_methods_supported"`
	ChallengeMethods      []string `json:"code_challenge_methods_supported"`
	RequestURI            bool     `json:"request_uri_parameter_supported"`
}

// issuerOf is the URL at which the caller reaches this MVPD, since a client compares it with the one that it discovered from.
func issuerOf(x *exchange.Exchange) string { return x.Site.URL(x.Request) + x.Mount }

// Discover describes the MVPD as an OpenID provider.
func Discover(x *exchange.Exchange, _ *idp.Provider) {
	issuer, forBrowsers := issuerOf(x), x.Site.BrowserURL(x.Request)+x.Mount
	sendJSON(x, http.StatusOK, &discovery{
		Issuer: issuer, TokenEndpoint: issuer + "/oauth/token", UserInfoEndpoint: issuer + "/oauth/userinfo", KeysURI: issuer + "/oauth/jwks",
		AuthorizationEndpoint: forBrowsers + "/oauth/authorize", EndSessionEndpoint: forBrowsers + "/oauth/logout",
		Scopes: []string{"openid"}, ResponseTypes: []string{"code"}, ResponseModes: []string{"query"},
		GrantTypes: []string{"authorization_code", "refresh_token"}, SubjectTypes: []string{"public"},
		Algorithms: []string{"RS256"}, ChallengeMethods: []string{"S256", "plain"},
		ClientAuthentication: []string{"client_secret_basic", "client_secret_post", "none"},
	})
}

// Keys publishes the key that signs ID tokens.
func Keys(x *exchange.Exchange, _ *idp.Provider) {
	pair, err := x.Keys.Signing()
	if err != nil {
		x.Refuse(http.StatusInternalServerError, "The signing key could not be made: "+err.Error())
		return
	}
	key := &pair.Key.PublicKey
	// go-jose would write this too, and add a third of a megabyte to the image.
	number := func(n *big.Int) string { return base64.RawURLEncoding.EncodeToString(n.Bytes()) }
	sendJSON(x, http.StatusOK, map[string][]map[string]string{"keys": {{
		"kty": "RSA", "use": "sig", "alg": "RS256", "kid": keyID(key), "n": number(key.N), "e": number(big.NewInt(int64(key.E))),
	}}})
}

func keyID(key *rsa.PublicKey) string {
	sum := sha256.Sum256(x509.MarshalPKCS1PublicKey(key))
	return base64.RawURLEncoding.EncodeToString(sum[:12])
}

// idToken returns the ID token of a grant with the scope openid, or else nothing. Its times are real.
func (r *tokenRequest) idToken(grant idp.Grant, nonce string, lifetime time.Duration) (string, error) {
	if !slices.Contains(strings.Fields(grant.Scope), "openid") {
		return "", nil
	}
	pair, err := r.Keys.Signing()
	if err != nil {
		return "", err
	}
	// A map, since the dialect chooses the name of one claim.
	claims, now := jwt.MapClaims{}, time.Now()
	if name := r.MVPD.Scenario.Dialect.AttributeName(scenarios.AttributeHBAStatus); name != "" {
		claims[name] = strconv.FormatBool(grant.Login.HomeBased)
	}
	if nonce != "" {
		claims["nonce"] = nonce
	}
	claims["iss"], claims["sub"], claims["aud"] = issuerOf(r.Exchange), string(grant.Login.GUID), grant.Client
	claims["iat"], claims["exp"] = now.Unix(), now.Add(max(lifetime, time.Second)).Unix()
	claims["auth_time"], claims["sid"] = grant.Login.Authenticated.Unix(), grant.Login.SessionID()
	token := jwt.NewWithClaims(jwt.SigningMethodRS256, claims)
	token.Header["kid"] = keyID(&pair.Key.PublicKey)
	return token.SignedString(pair.Key)
}

// hint is what an ID token says of its login, when a client hands it back as id_token_hint.
type hint struct {
	jwt.RegisteredClaims
	SessionID string `json:"sid"`
}

// readHint returns the zero hint for a request with none. An ID token is a hint also after it has expired.
func readHint(v *signin.Visit) (h hint, err error) {
	token, client := v.Get("id_token_hint"), v.Get("client_id")
	if token == "" {
		return h, nil
	}
	pair, err := v.Keys.Signing()
	if err != nil {
		return h, err
	}
	_, err = jwt.ParseWithClaims(token, &h, func(*jwt.Token) (any, error) { return &pair.Key.PublicKey, nil },
		jwt.WithValidMethods([]string{jwt.SigningMethodRS256.Alg()}), jwt.WithoutClaimsValidation())
	switch {
	case err != nil:
		return h, fmt.Errorf("id_token_hint is not an ID token of this MVPD: %w", err)
	case h.SessionID == "":
		return h, errors.New("id_token_hint is not an ID token: it has no sid")
	case client != "" && !slices.Contains(h.Audience, client):
		return h, fmt.Errorf("id_token_hint was not issued to the client %.200q", client)
	}
	return h, nil
}
