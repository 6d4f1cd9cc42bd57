package broker

import (
	"cmp"
	"crypto/rand"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// The paths of a browser's logout: where it starts, and where the MVPD sends it back to. A ticket follows each.
const (
	LogoutPath    = "/broker/logout/"
	LoggedOutPath = "/broker/logged-out/"
)

// farewell is a logout that a browser has yet to carry to the MVPD. Its key is a ticket.
type farewell struct {
	serviceProvider, mvpd, redirectURL string
	nameID, sessionIndex, accessToken  string
}

type logoutsBody struct {
	Logouts map[scenarios.MVPDID]logoutBody `json:"logouts"`
}

type logoutBody struct {
	ActionName string           `json:"actionName"`
	ActionType string           `json:"actionType"`
	MVPD       scenarios.MVPDID `json:"mvpd"`
	URL        string           `json:"url,omitempty"`
}

// Logout removes a device's profile, and says where a browser can end the login at the MVPD too.
func Logout(c *Call) error {
	if err := c.admitDevice(c.Vars["mvpd"]); err != nil {
		return err
	}
	c.ownProfile() // so that faults and the journal know the subscriber
	redirectURL := c.form().Get("redirectUrl")
	if err := checkRedirect(redirectURL); err != nil {
		return fail(invalidRedirectURL, "redirectUrl: %v.", err)
	}
	if err := c.strike(); err != nil {
		return err
	}
	own, had := c.broker.profiles.Take(keyOf(c.serviceProvider, c.provider, c.device.id))
	had = had && !own.over(c.Now)
	body := logoutBody{ActionName: "invalid", ActionType: "none", MVPD: c.provider.ID}
	switch {
	case c.provider.pass != nil || c.provider.degradation() == scenarios.AuthNAll:
		body.ActionName = "complete"
	case had:
		f := farewell{c.serviceProvider, string(c.provider.ID), strings.Clone(redirectURL), own.nameID, own.sessionIndex, ""}
		if own.grant != nil {
			f.accessToken = own.grant.tokens.Load().Access
		}
		ticket := rand.Text()
		c.broker.farewells.Put(ticket, f, len(f.serviceProvider)+len(f.redirectURL)+len(f.nameID)+len(f.sessionIndex)+len(f.accessToken), time.Time{})
		body.ActionName, body.ActionType, body.URL = "logout", "interactive", LogoutPath+ticket
	}
	return answer(c, http.StatusOK, logoutsBody{map[scenarios.MVPDID]logoutBody{c.provider.ID: body}})
}

// StartLogout sends a browser to the MVPD's logout.
func StartLogout(c *Call) error {
	f, err := c.admitFarewell()
	if err != nil {
		return err
	}
	back := c.Site.BrowserURL(c.Request) + LoggedOutPath + c.Vars["ticket"]
	if c.provider.usesOAuth() {
		parameters := url.Values{"client_id": {exchange.OwnBroker}, "token": {cmp.Or(f.accessToken, f.sessionIndex)}, "redirect_uri": {back}}
		return c.redirect(c.browserURL("/oauth/logout") + "?" + parameters.Encode())
	}
	request := c.newSAMLRequest("LogoutRequest", samlmsg.NewID(), "/saml/slo")
	request.CreateElement("saml:NameID").SetText(f.nameID)
	if f.sessionIndex != "" {
		request.CreateElement("samlp:SessionIndex").SetText(f.sessionIndex)
	}
	// The MVPD has no metadata of the broker, and answers to the URL in RelayState.
	location, err := c.bindToRedirect(request, back)
	if err != nil {
		return err
	}
	return c.redirect(location)
}

// FinishLogout sends the browser back to the app. The profile is gone whatever the MVPD says.
func FinishLogout(c *Call) error {
	f, err := c.admitFarewell()
	if err != nil {
		return err
	}
	return c.redirect(f.redirectURL)
}

func (c *Call) admitFarewell() (farewell, error) {
	c.inBrowser = true
	f, known := c.broker.farewells.Get(c.Vars["ticket"])
	if !known {
		return f, fail(invalidSession, "This logout did not start here: open the url that the logout call gives.")
	}
	if err := c.aim(f.mvpd); err != nil {
		return f, err
	}
	c.serviceProvider, c.Entry.Requestor = f.serviceProvider, f.serviceProvider
	setText(&c.Entry.Subscriber, f.nameID)
	return f, c.strike()
}
