package oauth

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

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
	answer := url.Values{}
	if v.Has("state") {
		answer.Set("state", v.Get("state"))
	}
	code, answered, refused := authorize(v, target)
	switch {
	case answered:
		return
	case refused != nil:
		v.Entry.Note = refused.note()
		answer.Set("error", string(refused.Code))
		answer.Set("error_description", refused.Description)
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

// authorize returns a code or a refusal, unless the form or a fault has answered already.
func authorize(v *signin.Visit, target string) (code string, answered bool, refused *refusal) {
	demand, refused := demandOf(v, target)
	if refused != nil {
		return "", false, refused
	}
	challenge, refused := challengeOf(v.Get("code_challenge"), v.Get("code_challenge_method"))
	if refused != nil {
		return "", false, refused
	}
	outcome, ok := v.LogIn(demand)
	if !ok {
		return "", true, nil
	}
	if outcome.Login == nil {
		why := accessDenied
		if outcome.Failure == signin.NeedsForm || outcome.Failure == signin.OtherViewer {
			why = loginRequired
		}
		return "", false, refuse(why, "%s", strings.TrimSuffix(string(outcome.Failure), "."))
	}
	return v.Logins.IssueCode(&idp.Code{
		Grant:       idp.Grant{Login: outcome.Login, Client: v.Get("client_id"), Scope: v.Get("scope")},
		RedirectURI: v.Get("redirect_uri"), Challenge: challenge, Nonce: v.Get("nonce"), Expires: v.Now.Add(codeLifetime),
	}), false, nil
}
