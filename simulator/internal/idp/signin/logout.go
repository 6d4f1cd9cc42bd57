package signin

import (
	"cmp"
	"net/url"

	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
)

// SparesSession reports whether a logout that names its login leaves the browser's own alone. An MVPD
// with aliases stands for several, and the browser's login may be at another of them.
func (v *Visit) SparesSession() bool { return v.Scenario.MVPD.Aliases != nil }

// LogOutPlainly is the logout that is just a URL. It ends the browser's login and the
// named ones, and then returns to the URL of the request, which must pass check.
func (v *Visit) LogOutPlainly(logins []*idp.Login, check func(name, text string) error) {
	target := cmp.Or(
		v.Get("redirect_uri"), v.Get("redirect_url"), v.Get("redirectUrl"), v.Get("post_logout_redirect_uri"), v.Get("return_to"), v.Get("returnTo"),
	)
	if err := check("the URL to return to", target); target != "" && err != nil {
		v.Reject(err)
		return
	}
	if len(logins) == 0 || !v.SparesSession() {
		logins = append(logins, v.Session())
	}
	v.Entry.Note = "There was no login to end."
	if login := cmp.Or(logins...); login != nil {
		v.Entry.Subscriber, v.Entry.Note = login.Subscriber, "Logged out."
	}
	if !v.Inject(0) {
		return
	}
	v.End(logins)
	if target == "" {
		v.ShowSignedOut("")
	} else {
		v.Redirect(target, url.Values{"state": v.Values["state"]}.Encode())
	}
}
