package signin

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
)

// Session returns the login that the browser's cookie names, live or ended, or else nil.
func (v *Visit) Session() (login *idp.Login) {
	if cookie, err := v.Request.Cookie(v.cookieName()); err == nil {
		login, _ = v.Logins.ByToken(cookie.Value)
	}
	return login
}

// End logs these out, and removes the browser's cookie if its login is among them. A nil one stands for a browser with none.
func (v *Visit) End(logins []*idp.Login) {
	for _, login := range logins {
		if login != nil {
			login.LogOut()
		}
	}
	if slices.Contains(logins, v.Session()) {
		cookie := v.cookie("")
		cookie.MaxAge = -1
		http.SetCookie(v, cookie)
	}
}

// cookieName has the sandbox too, since the root's cookies also go to every sandbox's path.
func (v *Visit) cookieName() string {
	name := "mvpdsim~" + strings.ToLower(string(v.Scenario.MVPD.ID))
	if v.Site.Sandbox != "" {
		name += "~" + url.QueryEscape(v.Site.Sandbox)
	}
	return name
}

// cookie covers both the root and /mvpd/{id}.
func (v *Visit) cookie(value string) *http.Cookie {
	cookie := &http.Cookie{Name: v.cookieName(), Value: value, Path: v.Site.Prefix() + "/", HttpOnly: true, SameSite: http.SameSiteLaxMode}
	base, err := url.Parse(v.Site.BrowserURL(v.Request))
	if err != nil {
		return cookie
	}
	cookie.Path = base.EscapedPath() + "/"
	// Browsers take SameSite=None, which also lets a login in a frame see the cookie, only over TLS.
	if base.Scheme == "https" {
		cookie.SameSite, cookie.Secure = http.SameSiteNoneMode, true
	}
	return cookie
}

// cookieWithheld reports whether this is another site's POST, with which a browser sends no Lax cookie.
// Scripts send no Origin, and so never meet the extra page.
func (v *Visit) cookieWithheld() bool {
	origin := v.Request.Header.Get("Origin")
	if v.Request.Method != http.MethodPost || v.carried || len(v.entered) > 0 || origin == "" || origin == exchange.Origin(v.Request) {
		return false
	}
	_, err := v.Request.Cookie(v.cookieName())
	return err != nil
}
