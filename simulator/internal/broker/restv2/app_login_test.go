package restv2_test

import (
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

type session struct {
	ActionName, ActionType, ReasonType, URL, Code string
	NotBefore, NotAfter                           int64 `json:",string"`
}

func (s session) step() string { return s.ActionName + "/" + s.ActionType + "/" + s.ReasonType }

func (a *app) session() session {
	a.t.Helper()
	return decode[session](a.call("POST", "sessions", "mvpd="+a.provider+"&"+complete).has(200))
}

var (
	formAction  = regexp.MustCompile(`<form method="post" action="([^"]*)"`)
	hiddenField = regexp.MustCompile(`<input type="hidden" name="([^"]*)" value="([^"]*)"`)
)

// browse opens a URL that the broker gave, and submits forms until it reaches the app or a page with none.
func (a *app) browse(path string, id subscribers.ID) reply {
	a.t.Helper()
	browser := &http.Client{Jar: a.cookies, CheckRedirect: func(next *http.Request, _ []*http.Request) error {
		if !strings.HasPrefix(next.URL.String(), a.base) {
			return http.ErrUseLastResponse
		}
		return nil
	}}
	header := http.Header{"X-Forwarded-For": a.header["X-Forwarded-For"]}
	page := a.exchange(browser, "GET", a.base+path, "", header)
	for range 3 {
		action := formAction.FindStringSubmatch(page.body)
		if action == nil {
			break
		}
		form := url.Values{}
		if strings.Contains(page.body, `name="password"`) {
			form = url.Values{"username": {string(id)}, "password": {"password"}}
		}
		for _, field := range hiddenField.FindAllStringSubmatch(page.body, -1) {
			form.Set(html.UnescapeString(field[1]), html.UnescapeString(field[2]))
		}
		target := must(must(url.Parse(page.url))(a.t).Parse(html.UnescapeString(action[1])))(a.t)
		page = a.exchange(browser, "POST", target.String(), form.Encode(), header)
	}
	return page
}

func (r reply) returnsToApp() {
	r.t.Helper()
	same(r.t, "the browser's last stop", r.has(302).header.Get("Location"), appPage)
}

func (a *app) signIn(id subscribers.ID) *app {
	a.t.Helper()
	a.browse(a.session().URL, id).returnsToApp()
	return a
}
