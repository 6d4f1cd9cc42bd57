package oauth

import (
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/policy"
)

// AdmitBearer checks the access token of a call to the PDP, and answers 401 when it reports false.
// Unless the dialect says otherwise it refuses only a token that a refresh would replace: an unknown
// one may be meant for a gateway, and an ended login is a Deny.
func AdmitBearer(x *exchange.Exchange, logins *idp.Provider) bool {
	token := exchange.Bearer(x.Request)
	if token == "" {
		return true
	}
	login, refused := checkToken(logins, token, x.Now)
	needsRefresh := login != nil && login.Live(x.Now)
	if refused == nil || !needsRefresh && !x.MVPD.Scenario.Dialect.Bearer401 {
		return true
	}
	if login != nil {
		x.Entry.Subscriber = login.Subscriber
	}
	refused.send(x)
	return false
}

// checkToken returns the login of an access token, if it has one, and why the token is not live.
func checkToken(logins *idp.Provider, token string, now time.Time) (*idp.Login, *refusal) {
	switch login, standing, ok := logins.ByAccessToken(token, now); {
	case !ok:
		return nil, refuse(invalidToken, "this MVPD has issued no such access token")
	case !login.Live(now):
		return login, refuse(invalidToken, "the login %s", ending(standing))
	case standing == policy.Expired:
		return login, refuse(invalidToken, "the access token has expired: refresh it")
	default:
		return login, nil
	}
}
