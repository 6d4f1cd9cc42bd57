package script

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// nextAction is what the broker tells an app to do for a login or a logout.
type nextAction struct {
	Name   string `json:"actionName"`
	Reason string `json:"reasonType"`
	Code   string `json:"code"`
	URL    string `json:"url"`

	AuthenticationRequest struct {
		Request string `json:"request"`
	} `json:"authenticationRequest"`
}

// loginAtBroker goes the way of an app and its viewer: a session, the MVPD's pages, and the profile.
func (c *call) loginAtBroker(ctx context.Context, visit *scenarios.Visit) error {
	a, err := c.openApp(ctx, visit)
	if err != nil {
		return err
	}
	mark, err := c.journalMark(ctx)
	if err != nil {
		return err
	}
	form := url.Values{"mvpd": {string(a.provider)}, "domainName": {"app.example.com"}, "redirectUrl": {appPage}}
	var session nextAction
	if err := fetch(ctx, a, request{method: http.MethodPost, url: a.sessionURL(visit.SSO), body: []byte(form.Encode())}, formType, &session); err != nil {
		return err
	}
	switch {
	case session.Name == "authorize":
		c.login, c.detail = scenarios.LoginSkipped, session.Reason
		return nil
	case session.Name == "partner_profile":
		return a.loginAtPartner(ctx, visit.Subscriber, &session)
	case session.Reason != "none":
		c.detail = session.Reason
	}
	// With an earlier login's cookies the MVPD might show no form, and the login would pass for a home-based one.
	a.device.cookies, _ = cookiejar.New(nil) // it has no error to give
	window := browser{app: a}
	if subscriber, known := c.scenario.Subscribers.ByID(visit.Subscriber); known {
		window.subscriber = &subscriber
	}
	err = window.browse(ctx, session.URL)
	if turned, ok := errors.AsType[turnedAway](err); ok {
		return c.refused(ctx, mark, string(turned))
	}
	if err != nil {
		return err
	}
	var found struct {
		Profiles map[string]json.RawMessage `json:"profiles"`
	}
	if err := fetch(ctx, a, request{method: http.MethodGet, url: a.api("profiles", "code", session.Code)}, "", &found); err != nil {
		return err
	}
	switch {
	case len(found.Profiles) == 0:
		return c.refused(ctx, mark, "")
	case window.typedPassword:
		c.login = scenarios.LoginByPassword
	default:
		c.login = scenarios.LoginHomeBased
	}
	return nil
}

// refused records why a login failed. A cause that the browser did not see comes from the journal, as a page's text is not meant for programs.
func (c *call) refused(ctx context.Context, mark client.EntryID, cause string) error {
	journal, err := c.control.Journal(ctx, client.Filter{After: mark})
	for _, entry := range slices.Backward(journal.Entries) {
		if entry.Endpoint != scenarios.EndpointProfiles && entry.Endpoint != scenarios.EndpointAuthz {
			cause = cmp.Or(cause, entry.Note)
		}
	}
	c.login, c.detail = scenarios.LoginRefused, cmp.Or(cause, "the broker has no profile for the device")
	return err
}

func (c *call) logoutAtBroker(ctx context.Context, visit *scenarios.Visit) error {
	a, err := c.openApp(ctx, visit)
	if err != nil {
		return err
	}
	var got struct {
		Logouts map[string]nextAction `json:"logouts"`
	}
	target := a.api("logout", string(a.provider)) + "?redirectUrl=" + url.QueryEscape(appPage)
	if err := fetch(ctx, a, request{method: http.MethodGet, url: target}, "", &got); err != nil {
		return err
	}
	for _, logout := range got.Logouts {
		if logout.URL == "" {
			continue
		}
		window := browser{app: a}
		err = window.browse(ctx, logout.URL)
		if errors.As(err, new(turnedAway)) {
			err = broken(scenarios.BrokenUnreadable, "the logout does not lead back to the app")
		}
	}
	return err
}
