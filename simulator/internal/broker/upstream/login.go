package upstream

import (
	"cmp"
	"crypto/rand"
	"net/url"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// Where an MVPD sends the browser back to after a login.
const (
	ConsumerPath = "/broker/saml/acs"
	CallbackPath = "/broker/oauth/callback"
)

func declined(why string) error {
	return &broker.Error{Code: broker.InvalidSAMLResponse, Cause: "The MVPD declined the login: " + why + ".", Declined: true}
}

// usesOAuth is false for a proxied MVPD, which only SAML can pick.
func (c *Client) usesOAuth() bool {
	return c.MVPD.Settings.Login == scenarios.LoginOAuth && !c.MVPD.Proxied
}

// LoginURL returns where a browser logs in, and what its answer must match.
func (c *Client) LoginURL() (location string, challenge broker.Challenge, err error) {
	challenge.State = rand.Text()
	if c.usesOAuth() {
		location = c.oauthLoginURL(&challenge)
	} else {
		location, err = c.bindToRedirect(c.newAuthnRequest(&challenge), challenge.State)
	}
	return location, challenge, err
}

// LogoutURL returns where a browser ends a login, and is then sent on to back.
func (c *Client) LogoutURL(logout broker.PendingLogout, back string) (string, error) {
	if !c.usesOAuth() {
		return c.samlLogoutURL(logout, back)
	}
	parameters := url.Values{"client_id": {exchange.OwnBroker}, "token": {cmp.Or(logout.AccessToken, logout.SessionIndex)}, "redirect_uri": {back}}
	return c.browserURL() + c.path("/oauth/logout") + "?" + parameters.Encode(), nil
}
