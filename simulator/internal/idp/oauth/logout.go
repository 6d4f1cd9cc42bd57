package oauth

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// LogOut ends the browser's login, and that of a token if the request has one.
func LogOut(v *signin.Visit) {
	token := cmp.Or(v.First("token", "access_token", "refresh_token"), exchange.Bearer(v.Request))
	v.LogOutPlainly(loginOf(v, token), signin.CheckAppURL)
}

// loginOf takes any of a login's tokens, expired or not. It returns nil for one that is nobody's.
func loginOf(v *signin.Visit, token string) *idp.Login {
	if login, _, ok := v.Logins.ByAccessToken(token, v.Now); ok {
		return login
	}
	if grant, ok := v.Logins.ByRefreshToken(token); ok {
		return grant.Login
	}
	login, _ := v.Logins.ByToken(token)
	return login
}
