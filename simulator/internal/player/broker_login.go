package player

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// appPage is where a login or a logout ends. It is never fetched.
const appPage = "https://app.example.com/done"

// loginAtBroker goes the way of an app and its viewer: a session, the MVPD's pages, and the profile.
func (c *call) loginAtBroker(ctx context.Context, visit *scenarios.Visit) error {
	a, err := c.openApp(ctx, visit)
	if err != nil {
		return err
	}
	start := c.Viewer.Programmer.StartSession
	if visit.SSO != nil && visit.SSO.Kind == scenarios.SSOApple {
		start = c.Viewer.Programmer.StartAppleSession
	}
	session, err := a.send(ctx, start(actor.SessionForm(c.Viewer.MVPD, "app.example.com", appPage)))
	switch {
	case err != nil:
		return err
	case session.Name == "authorize":
		c.Login, c.Detail = scenarios.LoginSkipped, session.Reason
		return nil
	case session.Name == "partner_profile":
		return a.loginAtPartner(ctx, &session.NextAction)
	case session.Reason != "none":
		c.Detail = session.Reason
	}
	return a.loginInBrowser(ctx, &session.NextAction)
}

func (a *app) loginInBrowser(ctx context.Context, session *actor.NextAction) error {
	// With an earlier login's cookies the MVPD might show no form, and the login would pass for a home-based one.
	a.device.browser = actor.Browser{Link: a.device.browser.Link, Base: a.device.browser.Base}
	var account *actor.Account
	if s, known := a.scenario.Subscribers.ByID(a.Viewer.Subscriber); known {
		account = &actor.Account{Username: cmp.Or(s.Username, string(s.ID)), Password: cmp.Or(s.Password, subscribers.DefaultPassword)}
	}
	visit, err := a.browse(ctx, session.URL, account)
	switch {
	case errors.Is(err, actor.ErrNoAccount):
		a.Login, a.Detail = scenarios.LoginRefused, "the MVPD shows its login form, and the step names no subscriber"
		return nil
	case errors.Is(err, actor.ErrRefused):
		return a.refused(ctx)
	case err != nil:
		return err
	}
	switch found, err := a.send(ctx, a.Viewer.Programmer.ProfileByCode(session.Code)); {
	case err != nil:
		return err
	case len(found.Profiles) == 0:
		return a.refused(ctx)
	case visit.TypedPassword:
		a.Login = scenarios.LoginByPassword
	default:
		a.Login = scenarios.LoginHomeBased
	}
	return nil
}

// browse opens a URL that the broker gave, and goes on until it is back in the app.
func (a *app) browse(ctx context.Context, start string, account *actor.Account) (visit actor.Visit, err error) {
	isBack := func(next actor.Request) bool { return strings.HasPrefix(next.URL, appPage) }
	err = a.attempt(ctx, func(ctx context.Context) (err error) {
		visit, err = a.device.browser.Follow(ctx, actor.Get(start), account, isBack)
		return err
	})
	return visit, err
}

// refused records why a login failed. The cause comes from the journal, as a page's text is not meant for programs.
func (a *app) refused(ctx context.Context) error {
	entries, err := a.journal(ctx)
	var cause string
	for _, entry := range slices.Backward(entries) {
		if entry.Endpoint != scenarios.EndpointProfiles && entry.Endpoint != scenarios.EndpointAuthz {
			cause = cmp.Or(cause, entry.Note)
		}
	}
	a.Login, a.Detail = scenarios.LoginRefused, cmp.Or(cause, "the broker has no profile for the device")
	return err
}

func (c *call) logoutAtBroker(ctx context.Context, visit *scenarios.Visit) error {
	a, err := c.openApp(ctx, visit)
	if err != nil {
		return err
	}
	got, err := a.send(ctx, c.Viewer.Programmer.Logout(c.Viewer.MVPD, appPage))
	for _, logout := range got.Logouts {
		if logout.URL != "" {
			_, err = a.browse(ctx, logout.URL, nil)
		}
	}
	if errors.Is(err, actor.ErrRefused) || errors.Is(err, actor.ErrNoAccount) {
		return broken(scenarios.BrokenUnreadable, "the logout does not lead back to the app")
	}
	return err
}
