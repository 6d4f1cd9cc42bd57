package oauth

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/fault"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

const (
	// codeLifetime is the longest that RFC 6749 recommends.
	codeLifetime = 10 * time.Minute
	longestName  = 1024
	longestState = 8192
)

// Authorize serves an authorization request, and the login form that it leads to.
func Authorize(v *signin.Visit) {
	// Until the client and its URI are known to be good, an error must not be sent there.
	target, err := redirectURI(v)
	if err != nil {
		if len(v.Scenario.Login.Clients) > 0 {
			v.Guarded()
		}
		v.Reject(err)
		return
	}
	answer := url.Values{"state": v.Values["state"]}
	switch code, refused := authorize(v, target); {
	case refused != nil:
		v.Entry.Note = refused.note()
		answer.Set("error", string(refused.Code))
		answer.Set("error_description", refused.Description)
	case code == "":
		return
	default:
		answer.Set("code", code)
		v.Effect.Redirect(answer)
	}
	v.Redirect(target, answer.Encode())
}

func redirectURI(v *signin.Visit) (string, error) {
	id, asked := v.Get("client_id"), v.Get("redirect_uri")
	if id == "" {
		return "", errors.New("there is no client_id")
	}
	if err := cmp.Or(
		signin.Limit("client_id", id, longestName), signin.Limit("state", v.Get("state"), longestState),
		signin.Limit("requestor", v.Get("requestor"), longestName),
	); err != nil {
		return "", err
	}
	v.Entry.Requestor = v.Get("requestor")
	client, err := findClient(&v.Scenario.Login, id)
	if asked == "" && len(client.RedirectURIs) == 1 {
		asked = client.RedirectURIs[0]
	}
	switch {
	case err != nil:
		return "", err
	case asked == "":
		return "", errors.New("there is no redirect_uri")
	case len(client.RedirectURIs) > 0 && !slices.Contains(client.RedirectURIs, asked):
		return "", fmt.Errorf("redirect_uri %.200q is not among the redirect_uris of %q, which are %s", asked, id, signin.List(client.RedirectURIs, strings.Clone))
	case strings.Contains(asked, "#"):
		return "", fmt.Errorf("redirect_uri %.200q has a fragment", asked)
	}
	return asked, signin.CheckAppURL("redirect_uri", asked)
}

// authorize returns a code or a refusal, or neither when the form or a fault has answered already.
func authorize(v *signin.Visit, target string) (string, *refusal) {
	demand := signin.Demand{
		Path: "/oauth/authorize", Client: v.Get("client_id"), Success: fault.Code,
		Details: []signin.Detail{
			{Name: "OAuth client", Value: v.Get("client_id")}, {Name: "Requestor", Value: v.Entry.Requestor},
			{Name: "Returns to", Value: target}, {Name: "State", Value: v.Get("state")},
		},
	}
	challenge, badChallenge := challengeOf(v.Get("code_challenge"), v.Get("code_challenge_method"))
	if refused := cmp.Or(checkSupported(v), readViewer(v, &demand), readPrompt(v, &demand), badChallenge); refused != nil {
		return "", refused
	}
	switch outcome, ok := v.LogIn(demand); {
	case !ok:
		return "", nil
	case outcome.Failure == signin.NeedsForm, outcome.Failure == signin.OtherViewer:
		return "", refuse(loginRequired, "%s", strings.TrimSuffix(string(outcome.Failure), "."))
	case outcome.Login == nil:
		return "", refuse(accessDenied, "%s", strings.TrimSuffix(string(outcome.Failure), "."))
	default:
		return v.Logins.IssueCode(&idp.Code{
			Grant:       idp.Grant{Login: outcome.Login, Client: demand.Client, Scope: v.Get("scope")},
			RedirectURI: v.Get("redirect_uri"), Challenge: challenge, Nonce: v.Get("nonce"), Expires: v.Now.Add(codeLifetime),
		}), nil
	}
}

// readViewer reads who is to log in, and at which MVPD.
func readViewer(v *signin.Visit, demand *signin.Demand) *refusal {
	proxied, err := v.Proxied(v.Values["mvpd"]...)
	hint, badHint := readHint(v)
	demand.Proxied, demand.Subject = proxied, hint.Subject
	return refuseFor(invalidRequest, cmp.Or(err, badHint))
}
