package idp

import (
	"strings"
	"sync/atomic"
	"time"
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

	spent atomic.Bool
}

// Spent reports whether the code has been redeemed.
func (c *Code) Spent() bool { return c.spent.Load() }

// Spend redeems the code. Of several callers, only one gets true.
func (c *Code) Spend() bool { return c.spent.CompareAndSwap(false, true) }

// IssueCode takes a code over, and returns its value.
func (p *Provider) IssueCode(code *Code) string {
	value := newToken()
	// Each may be a part of a much longer query, and would keep all of it alive.
	for _, text := range []*string{&code.Client, &code.Scope, &code.RedirectURI, &code.Challenge, &code.Nonce} {
		*text = strings.Clone(*text)
	}
	p.codes.Put(value, code, code.Expires)
	return value
}

// ByCode finds a code, also a spent or expired one.
func (p *Provider) ByCode(value string) (*Code, bool) { return p.codes.Get(value) }

// IssueRefreshToken returns a token that stands for the grant of a code.
func (p *Provider) IssueRefreshToken(grant Grant) string {
	token := newToken()
	p.grants.Put(token, grant, grant.Login.Expires)
	return token
}

// ByRefreshToken finds a grant, whether its login is live or not.
func (p *Provider) ByRefreshToken(token string) (Grant, bool) { return p.grants.Get(token) }

// RotateRefreshToken replaces a refresh token by a new one. Of several callers, only one gets it.
func (p *Provider) RotateRefreshToken(token string) (string, bool) {
	grant, ok := p.grants.Take(token)
	if !ok {
		return "", false
	}
	return p.IssueRefreshToken(grant), true
}
