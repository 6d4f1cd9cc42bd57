package restv2

import (
	"cmp"
	"errors"
	"strings"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
)

// Authenticate sends a browser to the login of a session's MVPD.
func Authenticate(c *Call) error {
	c.inBrowser = true
	refusal := admitBrowser(c, c.Vars["sp"], broker.SessionCode(c.Vars["code"]), "")
	if _, missing := sortParameters(&c.session); refusal == nil && len(missing) > 0 {
		refusal = broker.Fail(broker.InvalidSession, "The session still lacks %s: POST them to its url.", strings.Join(missing, ", "))
	}
	if err := c.inject(cmp.Or(throttle(c), refusal)); err != nil {
		return err
	}
	c.Entry.Subscriber = c.core.Subscriber(&c.caller)
	if standing := c.core.Standing(&c.caller); standing == broker.Temporary || standing == broker.Degraded {
		return redirect(c, c.session.RedirectURL)
	}
	location, challenge, err := c.upstream().LoginURL()
	if err != nil {
		return err
	}
	c.core.StartLogin(c.session, challenge)
	return redirect(c, location)
}

// ConsumeAssertion takes an MVPD's SAML response from the browser.
func ConsumeAssertion(c *Call) error {
	return finishLogin(c, c.form().Get("RelayState"), c.identifyBySAML)
}

func (c *Call) identifyBySAML(challenge broker.Challenge) (identity broker.Identity, err error) {
	document, err := readSAMLResponse(c)
	if err == nil {
		identity, err = c.upstream().ReadAssertion(challenge, document)
	}
	c.Entry.Subscriber = identity.Subscriber
	return identity, err
}

func readSAMLResponse(c *Call) ([]byte, error) {
	document, err := decodeBase64(c.form().Get("SAMLResponse"))
	if err != nil || len(document) == 0 {
		return nil, broker.Fail(broker.InvalidSAMLResponse, "Send SAMLResponse in a form: the base64 of the response, percent-encoded so that a + stays one.")
	}
	return document, nil
}

// ConsumeCode takes an MVPD's OAuth authorization code from the browser.
func ConsumeCode(c *Call) error {
	return finishLogin(c, c.form().Get("state"), func(challenge broker.Challenge) (broker.Identity, error) {
		return c.upstream().RedeemCode(challenge, c.form())
	})
}

// finishLogin takes a browser back from an MVPD. identify reads the MVPD's answer.
func finishLogin(c *Call, state string, identify func(broker.Challenge) (broker.Identity, error)) error {
	c.inBrowser = true
	attempt, err := c.core.FindAttempt(state)
	if err != nil {
		return err
	}
	if err := c.inject(admitBrowser(c, attempt.ServiceProvider, attempt.Code, attempt.MVPD)); err != nil {
		return err
	}
	if err := c.core.EndAttempt(state); err != nil {
		return err
	}
	identity, err := identify(attempt.Challenge)
	c.Entry.Subscriber = identity.Subscriber
	if err == nil {
		err = c.core.LogInByCode(&c.caller, attempt.Code, identity)
	}
	if e, failed := errors.AsType[*broker.Error](err); failed && e.Declined {
		// The app learns of it as it does of a viewer who gave up: there is no profile.
		c.Entry.Note = e.Cause
	} else if err != nil {
		return err
	}
	return redirect(c, c.session.RedirectURL)
}
