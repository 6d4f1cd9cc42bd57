package idp

import (
	"strings"
	"sync/atomic"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// Grant is what an OAuth client holds of a login.
type Grant struct {
	Login         *Login
	Client, Scope string
}

// Code is an OAuth authorization code, with what its redemption must match.
type Code struct {
	Grant
	// RedirectURI is empty when the authorization request had none.
	RedirectURI string
	// Challenge is the PKCE challenge in its S256 form, or empty.
	Challenge string
	// Nonce goes into the ID token.
	Nonce string
	// Expires is on the simulator's clock.
	Expires time.Time
	Spent   atomic.Bool
}

// IssueCode takes a code over, and returns its value.
func (p *Provider) IssueCode(code *Code) string {
	value := newToken()
	// Each may be a part of a much longer query, and would keep all of it alive.
	for _, text := range []*string{&code.Client, &code.Scope, &code.RedirectURI, &code.Challenge, &code.Nonce} {
		*text = strings.Clone(*text)
	}
	p.Codes.Put(value, code, code.Expires)
	return value
}

// IssueRefreshToken returns a token that stands for the grant of a code.
func (p *Provider) IssueRefreshToken(grant Grant) string {
	token := newToken()
	p.Grants.Put(token, grant, grant.Login.Expires)
	return token
}

type accessToken struct {
	login   *Login
	expires time.Time
}

// IssueAccessToken returns a further OAuth access token of a login. It expires on the simulator's clock.
func (p *Provider) IssueAccessToken(login *Login, expires time.Time) string {
	token := newToken()
	p.byAccessToken.Put(token, accessToken{login, expires}, expires)
	return token
}

// ByAccessToken finds the login of an access token. The standing is Expired also when only the token has.
func (p *Provider) ByAccessToken(token string, now time.Time) (*Login, policy.Standing, bool) {
	found, ok := p.byAccessToken.Get(token)
	switch {
	case !ok:
		return nil, policy.NoLogin, false
	case found.login.Live(now) && !now.Before(found.expires):
		return found.login, policy.Expired, true
	}
	return found.login, found.login.Standing(now), true
}
