package oauth

import (
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
)

// LogOut ends the browser's login, and that of each token in the request.
func LogOut(v *signin.Visit) {
	hint, err := readHint(v)
	if err != nil {
		v.Reject(err)
		return
	}
	var named []*idp.Login
	for _, token := range []string{v.Get("token"), v.Get("access_token"), v.Get("refresh_token"), exchange.Bearer(v.Request), hint.SessionID} {
		if login := loginOf(v, token); login != nil {
			named = append(named, login)
		}
	}
	v.LogOutPlainly(named, signin.CheckAppURL)
}

// loginOf takes any of a login's tokens or its session's id, expired or not. It returns nil for one that is nobody's.
func loginOf(v *signin.Visit, token string) *idp.Login {
	if login, _, ok := v.Logins.ByAccessToken(token, v.Now); ok {
		return login
	}
	if grant, ok := v.Logins.Grants.Get(token); ok {
		return grant.Login
	}
	login, _ := v.Logins.BySessionID(token)
	return login
}
