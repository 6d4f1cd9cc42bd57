package idp

import (
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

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
