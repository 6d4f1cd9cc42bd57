package broker

import (
	"cmp"
	"crypto/rand"
	"errors"
	"strings"
	"time"
)

// Where an MVPD sends the browser back to.
const (
	ConsumerPath = "/broker/saml/acs"
	CallbackPath = "/broker/oauth/callback"
)

// attempt is a browser's trip to an MVPD's login. Its key travels as RelayState or as OAuth's state.
type attempt struct {
	serviceProvider, code, mvpd string
	// requestID is set for SAML; verifier and callback for OAuth.
	requestID, verifier, callback string
}

// Authenticate sends a browser to the login of a session's MVPD.
func Authenticate(c *Call) error {
	s, err := c.admitBrowser(c.Vars["sp"], c.Vars["code"], "")
	if err := cmp.Or(c.throttle(), err); err != nil {
		return err
	}
	if missing := s.missing(); len(missing) > 0 {
		return fail(invalidSession, "The session still lacks %s: POST them to its url.", strings.Join(missing, ", "))
	}
	if err := c.strike(); err != nil {
		return err
	}
	if excuse := c.excuse(); excuse == "temporary" || excuse == "degraded" {
		return c.redirect(s.redirectURL)
	}
	state, a := rand.Text(), attempt{serviceProvider: s.serviceProvider, code: s.code, mvpd: string(s.mvpd)}
	start := c.startSAML
	if c.provider.usesOAuth() {
		start = c.startOAuth
	}
	location, err := start(state, &a)
	if err != nil {
		return err
	}
	c.broker.attempts.Put(state, a, len(state)+len(a.serviceProvider)+len(a.requestID)+len(a.verifier)+len(a.callback), time.Time{})
	return c.redirect(location)
}

// admitBrowser is admit for a viewer's browser, which has a code and no access token.
func (c *Call) admitBrowser(serviceProvider, code, mvpd string) (session, error) {
	c.inBrowser = true
	s, unusable := c.findSession(serviceProvider, code)
	if err := cmp.Or(unusable, c.aim(cmp.Or(mvpd, string(s.mvpd)))); err != nil {
		return s, err
	}
	c.serviceProvider, c.Entry.Requestor = s.serviceProvider, s.serviceProvider
	return s, c.checkIntegration()
}

// finishLogin takes a browser back from an MVPD. identify reads the MVPD's answer.
func (c *Call) finishLogin(state string, identify func(attempt) (Identity, error)) error {
	c.inBrowser = true
	stale := fail(invalidSession, "This login is already finished, or did not start here: open the session's url again.")
	a, known := c.broker.attempts.Get(state)
	if !known {
		return stale
	}
	s, err := c.admitBrowser(a.serviceProvider, a.code, a.mvpd)
	if err != nil {
		return err
	}
	if err := c.strike(); err != nil {
		return err
	}
	if _, first := c.broker.attempts.Take(state); !first {
		return stale
	}
	identity, err := identify(a)
	if declined, ok := errors.AsType[declinedError](err); ok {
		// The app learns of it as it does of a viewer who gave up: there is no profile.
		c.Entry.Note = "The MVPD declined the login: " + declined.Error()
		return c.redirect(s.redirectURL)
	}
	if err != nil {
		return err
	}
	own := c.broker.addProfile(c.provider, s.serviceProvider, s.device, identity, c.Now)
	setText(&c.Entry.Subscriber, own.nameID)
	return c.redirect(s.redirectURL)
}

// browserURL addresses a route of the call's MVPD for a browser.
func (c *Call) browserURL(route string) string {
	return c.Site.BrowserURL(c.Request) + c.provider.path() + route
}
