package script

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/htmlform"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// browser follows redirects and sends forms until it is back in the app.
type browser struct {
	*app
	// subscriber fills in the login form, and is nil when the step names nobody.
	subscriber    *subscribers.Subscriber
	typedPassword bool
}

// turnedAway ends a visit that cannot get back to the app. Its text is the cause, where the browser can tell.
type turnedAway string

func (t turnedAway) Error() string { return string(t) }

// browse opens a URL that the broker gave, which may be relative to its base.
func (b *browser) browse(ctx context.Context, start string) error {
	if strings.HasPrefix(start, "/") {
		start = b.control.URL() + start
	}
	base, err := url.Parse(b.control.URL())
	if err != nil {
		return err
	}
	const mostPages = 20
	at, next := base, &request{method: http.MethodGet, url: start}
	for range mostPages {
		if strings.HasPrefix(next.url, appPage) {
			return nil
		}
		at, err = at.Parse(next.url)
		if err != nil {
			return broken(scenarios.BrokenUnreadable, "a page leads to %q, which is no URL", next.url)
		}
		// Under --public-url the links have a host that only viewers may reach, and a password goes to the simulator alone.
		at.Scheme, at.Host = base.Scheme, base.Host
		page, err := b.open(ctx, at, *next)
		if err != nil {
			return err
		}
		next, err = b.follow(page)
		if err != nil {
			return err
		}
	}
	return broken(scenarios.BrokenUnreadable, "%d pages have not led back to the app", mostPages)
}

func (b *browser) open(ctx context.Context, at *url.URL, r request) (*response, error) {
	sent := &http.Request{Header: http.Header{}}
	if address := b.header.Get("X-Forwarded-For"); address != "" {
		sent.Header.Set("X-Forwarded-For", address)
	}
	if r.body != nil {
		sent.Header.Set("Content-Type", formType)
	}
	jar := b.device.cookies
	if jar != nil {
		for _, cookie := range jar.Cookies(at) {
			sent.AddCookie(cookie)
		}
	}
	r.url, r.header = at.String(), sent.Header
	page, err := b.send(ctx, r)
	if err == nil && jar != nil {
		jar.SetCookies(at, (&http.Response{Header: page.header}).Cookies())
	}
	return page, err
}

// follow returns the request that a page leads to.
func (b *browser) follow(page *response) (*request, error) {
	if location := page.header.Get("Location"); location != "" {
		return &request{method: http.MethodGet, url: location}, nil
	}
	action, fields, found := htmlform.Read(page.body)
	switch asks := fields.Has("password"); {
	case page.status >= http.StatusInternalServerError || page.status == http.StatusTooManyRequests:
		return nil, page.httpError()
	case !found && page.status >= http.StatusBadRequest, asks && b.typedPassword:
		return nil, turnedAway("")
	case !found:
		return nil, broken(scenarios.BrokenUnreadable, "the page has no form and no redirect")
	case asks && b.subscriber == nil:
		return nil, turnedAway("the MVPD shows its login form, and the step names no subscriber")
	case asks:
		b.typedPassword = true
		fields.Set("username", cmp.Or(b.subscriber.Username, string(b.subscriber.ID)))
		fields.Set("password", cmp.Or(b.subscriber.Password, subscribers.DefaultPassword))
	}
	return &request{method: http.MethodPost, url: action, body: []byte(fields.Encode())}, nil
}
