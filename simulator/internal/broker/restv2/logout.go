package restv2

import (
	"cmp"
	"net/http"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// The paths of a browser's logout: where it starts, and where the MVPD sends it back to. A ticket follows each.
const (
	LogoutPath    = "/broker/logout/"
	LoggedOutPath = "/broker/logged-out/"
)

// Logout removes a device's profile, and says where a browser can end the login at the MVPD too.
func Logout(c *Call) error {
	refusal, redirectURL := admitDevice(c, c.Vars["mvpd"]), c.form().Get("redirectUrl")
	if err := c.inject(cmp.Or(refusal, c.caller.CheckRedirectURL(redirectURL))); err != nil {
		return err
	}
	outcome, ticket := c.core.Logout(&c.caller, redirectURL)
	body := object{"actionName": outcome, "actionType": "none", "mvpd": c.caller.MVPD.ID}
	switch {
	case outcome == broker.LogoutAtPartner:
		body["actionType"] = "partner_interactive"
	case outcome == broker.LogoutAtMVPD && c.caller.MVPD.Settings.Logout == scenarios.LogoutAbsolute:
		body["actionType"], body["url"] = "interactive", c.Site.BrowserURL(c.Request)+LogoutPath+ticket
	case outcome == broker.LogoutAtMVPD:
		body["actionType"], body["url"] = "interactive", LogoutPath+ticket
	}
	c.noteOutcome(c.caller.MVPD, "logout:"+string(outcome))
	c.App.LogoutURL = outcome == broker.LogoutAtMVPD
	return answer(c, http.StatusOK, object{"logouts": object{string(c.caller.MVPD.ID): body}})
}

// StartLogout sends a browser to the MVPD's logout.
func StartLogout(c *Call) error {
	pendingLogout, err := admitLogout(c)
	if err != nil {
		return err
	}
	location, err := c.upstream().LogoutURL(pendingLogout, c.Site.BrowserURL(c.Request)+LoggedOutPath+c.Vars["ticket"])
	if err != nil {
		return err
	}
	return redirect(c, location)
}

// FinishLogout sends the browser back to the app. The profile is gone whatever the MVPD says.
func FinishLogout(c *Call) error {
	pendingLogout, err := admitLogout(c)
	if err != nil {
		return err
	}
	return redirect(c, pendingLogout.RedirectURL)
}

func admitLogout(c *Call) (broker.PendingLogout, error) {
	c.inBrowser = true
	p, err := c.core.FindLogout(c.Vars["ticket"])
	if err != nil {
		return p, err
	}
	c.caller.ServiceProvider = p.ServiceProvider
	c.Entry.Requestor, c.Entry.Subscriber, c.Entry.Device = p.ServiceProvider, p.Subscriber, client.DeviceID(p.Device)
	return p, c.inject(chooseMVPD(c, p.MVPD))
}
