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

type logoutsBody struct {
	Logouts map[scenarios.MVPDID]logoutBody `json:"logouts"`
}

type logoutBody struct {
	ActionName broker.LogoutOutcome `json:"actionName"`
	ActionType string               `json:"actionType"`
	MVPD       scenarios.MVPDID     `json:"mvpd"`
	URL        string               `json:"url,omitempty"`
}

// Logout removes a device's profile, and says where a browser can end the login at the MVPD too.
func Logout(c *Call) error {
	refusal, redirectURL := admitDevice(c, c.Vars["mvpd"]), c.form().Get("redirectUrl")
	if err := c.inject(cmp.Or(refusal, c.caller.CheckRedirectURL(redirectURL))); err != nil {
		return err
	}
	outcome, ticket := c.core.Logout(&c.caller, redirectURL)
	body := logoutBody{ActionName: outcome, ActionType: "none", MVPD: c.caller.MVPD.ID}
	if outcome == broker.LogoutAtPartner {
		body.ActionType = "partner_interactive"
	}
	if outcome == broker.LogoutAtMVPD {
		body.ActionType, body.URL = "interactive", LogoutPath+ticket
		if c.caller.MVPD.Settings.Logout == scenarios.LogoutAbsolute {
			body.URL = c.Site.BrowserURL(c.Request) + body.URL
		}
	}
	c.noteOutcome(c.caller.MVPD, "logout:"+string(outcome))
	c.App.LogoutURL = body.URL != ""
	return answer(c, http.StatusOK, logoutsBody{map[scenarios.MVPDID]logoutBody{body.MVPD: body}})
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
