package signin

import "github.com/mvpdsim/mvpdsim/simulator/internal/idp"

// LogOutPlainly is the logout that is just a URL. It ends the browser's login and, unless it is nil, the
// named one, and then returns to the URL of the request, which must pass check.
func (v *Visit) LogOutPlainly(named *idp.Login, check func(name, text string) error) {
	target := v.First("redirect_uri", "redirect_url", "redirectUrl", "post_logout_redirect_uri", "return_to", "returnTo")
	if target != "" {
		if err := check("the URL to return to", target); err != nil {
			v.Reject(err)
			return
		}
	}
	session, _ := v.Session()
	v.Entry.Note = "There was no login to end."
	for _, login := range []*idp.Login{session, named} {
		if login != nil {
			v.Entry.Subscriber, v.Entry.Note = login.Subscriber, "Logged out."
		}
	}
	if !v.Inject(0) {
		return
	}
	v.EndSession()
	if named != nil {
		named.LogOut()
	}
	if target == "" {
		v.ShowSignedOut("")
		return
	}
	v.Redirect(target, v.echo("state"))
}
