// Package oauth is the OAuth 2.0 front end of an MVPD's logins: the authorization code grant of RFC 6749, with PKCE.
package oauth

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// errorCode is an error of RFC 6749, RFC 6750 or OpenID Connect.
type errorCode string

const (
	invalidRequest           errorCode = "invalid_request"
	invalidClient            errorCode = "invalid_client"
	invalidGrant             errorCode = "invalid_grant"
	invalidScope             errorCode = "invalid_scope"
	invalidToken             errorCode = "invalid_token"
	unsupportedGrantType     errorCode = "unsupported_grant_type"
	unsupportedResponseType  errorCode = "unsupported_response_type"
	accessDenied             errorCode = "access_denied"
	loginRequired            errorCode = "login_required"
	requestNotSupported      errorCode = "request_not_supported"
	requestURINotSupported   errorCode = "request_uri_not_supported"
	registrationNotSupported errorCode = "registration_not_supported"
)

// refusal is an error as the protocol spells it.
type refusal struct {
	Code        errorCode `json:"error"`
	Description string    `json:"error_description"`
}

// refuse keeps to the characters that RFC 6749 allows in a description.
func refuse(code errorCode, format string, args ...any) *refusal {
	return &refusal{code, strings.Map(func(r rune) rune {
		switch {
		case r == '"':
			return '\''
		case r < ' ' || r > '~' || r == '\\':
			return '?'
		}
		return r
	}, fmt.Sprintf(format, args...))}
}

// refuseFor returns nil for no error.
func refuseFor(code errorCode, err error) *refusal {
	if err == nil {
		return nil
	}
	return refuse(code, "%v", err)
}

func (r *refusal) note() string { return fmt.Sprintf("Refused with %s: %s.", r.Code, r.Description) }

// send answers a call that no browser makes.
func (r *refusal) send(x *exchange.Exchange) {
	x.Entry.Note = r.note()
	status := http.StatusBadRequest
	challenges := map[errorCode]string{
		invalidClient: `Basic realm="mvpdsim"`,
		invalidToken:  `Bearer realm="mvpdsim", error="invalid_token", error_description="` + r.Description + `"`,
	}
	if challenge, ok := challenges[r.Code]; ok {
		status = http.StatusUnauthorized
		x.Header().Set("WWW-Authenticate", challenge)
		x.Guarded()
	}
	sendJSON(x, status, r)
}

func sendJSON(x *exchange.Exchange, status int, answer any) {
	body, _ := json.Marshal(answer) // answers hold only text, numbers and an RSA key
	x.Header().Set("Cache-Control", "no-store")
	x.Header().Set("Pragma", "no-cache")
	x.Answer(status, "application/json", append(body, '\n'))
}

// findClient returns the listed client of an id. One that needs no set-up has no secret, and any redirect URI.
func findClient(login *scenarios.Login, id string) (scenarios.Client, error) {
	if len(login.Clients) == 0 || id == exchange.OwnBroker {
		return scenarios.Client{ID: id}, nil
	}
	for _, client := range login.Clients {
		if client.ID == id {
			return client, nil
		}
	}
	known := signin.List(login.Clients, func(c scenarios.Client) string { return c.ID })
	return scenarios.Client{}, fmt.Errorf("client_id %.200q is not in login.clients, which has %s", id, known)
}

// endings say what became of a login that is not live.
var endings = map[policy.Standing]string{policy.Revoked: "was revoked", policy.LoggedOut: "was logged out", policy.Expired: "has expired"}
