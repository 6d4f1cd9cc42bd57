package signin

import (
	"cmp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
)

// LogOutPlainly is the logout that is just a URL. It ends the named login or, if that is nil, the
// browser's, and then returns to the URL of the request, which must pass check.
func (v *Visit) LogOutPlainly(named *idp.Login, check func(name, text string) error) {
	target := v.First("redirect_uri", "redirect_url", "redirectUrl", "post_logout_redirect_uri", "return_to", "returnTo")
	if target != "" {
		if err := check("the URL to return to", target); err != nil {
			v.Reject(err)
			return
		}
	}
	session, _ := v.Session()
	leaving := cmp.Or(named, session)
	v.Entry.Note = "There was no login to end."
	if leaving != nil {
		v.Entry.Subscriber, v.Entry.Note = leaving.Subscriber, "Logged out."
	}
	if !v.Inject(0) {
		return
	}
	if leaving != nil {
		leaving.LogOut()
	}
	if session == nil || session == leaving {
		v.EndSession()
	}
	if target == "" {
		v.ShowSignedOut("")
		return
	}
	v.Redirect(target, v.echo("state"))
}
