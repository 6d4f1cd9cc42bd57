package actor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
)

// The ways in which a visit is turned away.
var (
	ErrNoAccount = errors.New("the MVPD shows its login form, and there is no account to log in with")
	ErrRefused   = errors.New("a page refused the visit")
)

// Browser is a viewer's browser. It keeps cookies, and runs no scripts.
type Browser struct {
	Link
	// Base, unless it is empty, is the simulator. Every request goes to its host, whichever a link names:
	// that may be one which only viewers can reach, and a password must go to the simulator alone.
	Base string
	// KeepHost sends the link's own host in the Host header, where Base overrides it.
	KeepHost bool

	cookies http.CookieJar
}

// Page is an answer as a browser sees it.
type Page struct {
	*Exchange
	// Form is the page's first, or nil.
	Form *Form
}

// Account is what a viewer types into a login form.
type Account struct{ Username, Password string }

// Visit is where [Browser.Follow] ended.
type Visit struct {
	// Page is the last that was opened, and nil if there was none.
	Page *Page
	// Next is the request that was not sent, since it was the end.
	Next          Request
	TypedPassword bool
}

// Open makes one request with the browser's cookies. A URL that starts with a slash is below Base.
func (b *Browser) Open(ctx context.Context, r Request) (*Page, error) {
	if strings.HasPrefix(r.URL, "/") {
		r.URL = b.Base + r.URL
	}
	target, err := url.Parse(r.URL)
	if err != nil {
		return nil, UnreadableError{fmt.Errorf("%.200q is no URL", r.URL)}
	}
	sent := &http.Request{Header: http.Header{}}
	maps.Copy(sent.Header, r.Header)
	if b.Base != "" {
		base, err := url.Parse(b.Base)
		if err != nil {
			return nil, err
		}
		if b.KeepHost {
			sent.Header.Set("Host", target.Host)
		}
		target.Scheme, target.Host = base.Scheme, base.Host
	}
	if b.cookies == nil {
		b.cookies, _ = cookiejar.New(nil) // it has no error to give
	}
	for _, cookie := range b.cookies.Cookies(target) {
		sent.AddCookie(cookie)
	}
	r.URL, r.Header = target.String(), sent.Header
	x, err := b.Send(ctx, r)
	if err != nil {
		return nil, err
	}
	b.cookies.SetCookies(target, (&http.Response{Header: x.Header}).Cookies())
	return &Page{x, readForm(x.Body)}, nil
}

// Follow opens start, follows redirects and submits forms until isEnd accepts the next request, which it then
// does not send. It fills in one login form with the account, which may be nil. Beside the errors of the link,
// it returns [ErrNoAccount], [ErrRefused], a [StatusError] for a server in trouble, or an [UnreadableError].
func (b *Browser) Follow(ctx context.Context, start Request, account *Account, isEnd func(next Request) bool) (visit Visit, err error) {
	const mostPages = 20
	visit.Next = start
	for range mostPages {
		if isEnd(visit.Next) {
			return visit, nil
		}
		if visit.Page, err = b.Open(ctx, visit.Next); err != nil {
			return visit, err
		}
		if err := visit.leavePage(account); err != nil {
			return visit, err
		}
	}
	return visit, UnreadableError{fmt.Errorf("%d pages have not led to the end", mostPages)}
}

// leavePage sets the request that the page leads to.
func (v *Visit) leavePage(account *Account) error {
	page, form := v.Page, v.Page.Form
	switch location := page.Header.Get("Location"); {
	case location != "":
		v.Next = Get(page.resolve(location))
		return nil
	case page.Status >= http.StatusInternalServerError || page.Status == http.StatusTooManyRequests:
		return StatusError(page.Status)
	case form == nil && page.Status >= http.StatusBadRequest, form.AsksForPassword() && v.TypedPassword:
		return ErrRefused
	case form == nil:
		return UnreadableError{errors.New("the page has no form and no redirect")}
	case form.AsksForPassword() && account == nil:
		return ErrNoAccount
	case form.AsksForPassword():
		v.TypedPassword = true
		form.Fields.Set("username", account.Username)
		form.Fields.Set("password", account.Password)
	}
	v.Next = PostForm(page.resolve(form.Action), form.Fields)
	return nil
}

// resolve makes a link absolute. One that is no URL stays as it is, for Open to refuse.
func (p *Page) resolve(link string) string {
	here := *p.Request.URL
	here.Host = p.Request.Host
	if target, err := here.Parse(link); err == nil {
		return target.String()
	}
	return link
}
