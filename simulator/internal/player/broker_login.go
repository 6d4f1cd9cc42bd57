package player

import (
	"cmp"
	"errors"
	"net/url"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// appPage is where a login or a logout ends. It is never fetched.
const appPage = "https://app.example.com/done"

// loginAtBroker goes the way of an app and its viewer: a session, the MVPD's pages, and the profile.
func (c *call) loginAtBroker(visit *scenarios.Visit) error {
	if err := c.openApp(visit); err != nil {
		return err
	}
	start := c.programmer.StartSession
	if visit.SSO != nil && visit.SSO.Kind == scenarios.SSOApple {
		start = c.programmer.StartAppleSession
	}
	session, err := c.send(start(actor.SessionForm(c.provider, "app.example.com", appPage)))
	switch {
	case err != nil:
		return err
	case session.Name == "authorize":
		c.Login, c.Detail = scenarios.LoginSkipped, session.Reason
		return nil
	case session.Name == "partner_profile":
		return c.loginAtPartner(&session.NextAction)
	case session.Reason != "none":
		c.Detail = session.Reason
	}
	return c.loginInBrowser(&session.NextAction)
}

func (c *call) loginInBrowser(session *actor.NextAction) error {
	// With an earlier login's cookies the MVPD might show no form, and the login would pass for a home-based one.
	c.device.browser = actor.Browser{Link: c.device.browser.Link, Base: c.device.browser.Base}
	var account *actor.Account
	if s, known := c.scenario.Subscribers.ByID(c.Viewer.Subscriber); known {
		account = &actor.Account{Username: cmp.Or(s.Username, string(s.ID)), Password: cmp.Or(s.Password, subscribers.DefaultPassword)}
	}
	visit, err := c.browse(session.URL, account)
	switch {
	case errors.Is(err, actor.ErrNoAccount):
		c.Login, c.Detail = scenarios.LoginRefused, "the MVPD shows its login form, and the step names no subscriber"
		return nil
	case errors.Is(err, actor.ErrRefused):
		return c.refused()
	case err != nil:
		return err
	}
	switch found, err := c.send(c.programmer.ProfileByCode(session.Code)); {
	case err != nil:
		return err
	case len(found.Profiles) == 0:
		return c.refused()
	case visit.TypedPassword:
		c.Login = scenarios.LoginByPassword
	default:
		c.Login = scenarios.LoginHomeBased
	}
	return nil
}

// browse opens a URL that the broker gave, and goes on until it is back in the app.
func (c *call) browse(start string, account *actor.Account) (actor.Visit, error) {
	ctx, done := c.within(c.timeout - c.Took)
	visit, err := c.device.browser.Follow(ctx, actor.Get(start), account, func(next actor.Request) bool { return strings.HasPrefix(next.URL, appPage) })
	return visit, done(err)
}

// loginAtPartner has Apple's framework answer a session's SAML request, and exchanges the response for a profile.
func (c *call) loginAtPartner(session *actor.NextAction) error {
	if c.Viewer.Subscriber == "" {
		c.Login, c.Detail = scenarios.LoginRefused, "the step names no subscriber for Apple's framework to sign in"
		return nil
	}
	response, err := c.control.AppleSAMLResponse(c.ctx, c.Viewer.Subscriber, session.AuthenticationRequest.Request)
	if err != nil {
		return c.refusedByControl(err)
	}
	if _, err := c.send(actor.PostForm(session.URL, url.Values{"SAMLResponse": {response}})); err != nil {
		return err
	}
	c.Login = scenarios.LoginByPartner
	return nil
}

// refused records why a login failed. The cause comes from the journal, as a page's text is not meant for programs.
func (c *call) refused() error {
	journal, err := c.control.Journal(c.ctx, client.Filter{After: c.mark})
	var cause string
	for _, entry := range slices.Backward(journal.Entries) {
		if entry.Endpoint != scenarios.EndpointProfiles && entry.Endpoint != scenarios.EndpointAuthz {
			cause = cmp.Or(cause, entry.Note)
		}
	}
	c.Login, c.Detail = scenarios.LoginRefused, cmp.Or(cause, "the broker has no profile for the device")
	return err
}

func (c *call) logoutAtBroker(visit *scenarios.Visit) error {
	if err := c.openApp(visit); err != nil {
		return err
	}
	got, err := c.send(c.programmer.Logout(c.provider, appPage))
	for _, logout := range got.Logouts {
		if logout.URL != "" {
			_, err = c.browse(logout.URL, nil)
		}
	}
	if errors.Is(err, actor.ErrRefused) || errors.Is(err, actor.ErrNoAccount) {
		return broken(scenarios.BrokenUnreadable, "the logout does not lead back to the app")
	}
	return err
}
