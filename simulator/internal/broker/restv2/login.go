package restv2

import (
	"cmp"
	"errors"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/broker/upstream"
)

// Authenticate sends a browser to the login of a session's MVPD.
func Authenticate(c *Call) error {
	c.inBrowser = true
	s, err := admitBrowser(c, c.Vars["sp"], broker.SessionCode(c.Vars["code"]), "")
	if err := cmp.Or(throttle(c), err); err != nil {
		return err
	}
	if _, missing := sortParameters(&s); len(missing) > 0 {
		return broker.Fail(broker.InvalidSession, "The session still lacks %s: POST them to its url.", strings.Join(missing, ", "))
	}
	if err := c.inject(); err != nil {
		return err
	}
	c.Entry.Subscriber = c.core.Subscriber(&c.caller)
	if skipReason := c.core.SkipReason(&c.caller); skipReason == broker.SkipTemporary || skipReason == broker.SkipDegraded {
		return redirect(c, s.RedirectURL)
	}
	location, challenge, err := c.upstream().LoginURL()
	if err != nil {
		return err
	}
	c.core.StartLogin(s, challenge)
	return redirect(c, location)
}

// ConsumeAssertion takes an MVPD's SAML response from the browser.
func ConsumeAssertion(c *Call) error {
	form := c.form()
	return finishLogin(c, form.Get("RelayState"), func(challenge broker.Challenge) (broker.Identity, error) {
		document, err := decodeBase64(form.Get("SAMLResponse"))
		if err != nil {
			return broker.Identity{}, broker.Fail(broker.InvalidSAMLResponse, "The response cannot be accepted: it is not base64.")
		}
		return c.upstream().ReadAssertion(challenge, document)
	})
}

// ConsumeCode takes an MVPD's OAuth authorization code from the browser.
func ConsumeCode(c *Call) error {
	form := c.form()
	return finishLogin(c, form.Get("state"), func(challenge broker.Challenge) (broker.Identity, error) {
		return c.upstream().RedeemCode(challenge, form)
	})
}

// finishLogin takes a browser back from an MVPD. identify reads the MVPD's answer.
func finishLogin(c *Call, state string, identify func(broker.Challenge) (broker.Identity, error)) error {
	c.inBrowser = true
	attempt, err := c.core.FindAttempt(state)
	if err != nil {
		return err
	}
	s, err := admitBrowser(c, attempt.ServiceProvider, attempt.Code, attempt.MVPD)
	if err := c.injectUnless(err); err != nil {
		return err
	}
	if err := c.core.EndAttempt(state); err != nil {
		return err
	}
	identity, err := identify(attempt.Challenge)
	c.Entry.Subscriber = identity.Subscriber
	if declined, ok := errors.AsType[upstream.DeclinedError](err); ok {
		// The app learns of it as it does of a viewer who gave up: there is no profile.
		c.Entry.Note = "The MVPD declined the login: " + declined.Error()
		return redirect(c, s.RedirectURL)
	}
	if err != nil {
		return err
	}
	if err := c.core.LogInByCode(&c.caller, attempt.Code, identity); err != nil {
		return err
	}
	return redirect(c, s.RedirectURL)
}
