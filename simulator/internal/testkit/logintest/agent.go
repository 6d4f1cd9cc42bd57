// Package logintest plays a viewer who logs in, and the service provider that sent them.
package logintest

import (
	"cmp"
	"html"
	"maps"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/actor"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// Scenario takes further top-level keys.
func Scenario(more string) string {
	return `version: 1
mvpd: {id: TestCable, name: Test Cable}
channels: {NewsNow: {}, Cinema: {}}
packages: {basic: {channels: [NewsNow]}}
subscribers:
  - id: alice
    password: open-sesame
    packages: [basic]
    max_tv_rating: TV-14
    max_movie_rating: PG-13
    zip: "02134"
    household: h-1
    home_networks: [192.0.2.0/24]
    attributes: {language: "<en> & \"fr\"\r\n"}
  - {id: bob, username: robert, packages: [basic]}
  - {id: dave, packages: [basic], status: suspended}
generate: [{count: 3, packages: {basic: 1}}]
` + more + "\n"
}

// Agent is a viewer's browser as a script would play it: it keeps cookies, and follows no redirect.
type Agent struct {
	T       *testing.T
	Header  http.Header
	browser actor.Browser
}

// NewAgent returns an agent with no cookies.
func NewAgent(t *testing.T) *Agent {
	return &Agent{T: t, Header: http.Header{}, browser: actor.Browser{Link: actor.Link{Transport: actor.Network(nil)}}}
}

// From sets the viewer's address.
func (a *Agent) From(address string) *Agent {
	a.Header.Set("X-Forwarded-For", address)
	return a
}

// Page is an answer, with the form that it holds.
type Page struct {
	Status         int
	Header         http.Header
	Source, Action string
	// Hidden has the form's inputs, of whatever type.
	Hidden url.Values
}

// Get fetches a page.
func (a *Agent) Get(address string) Page {
	a.T.Helper()
	return a.Send(http.MethodGet, address, "")
}

// Post submits a form.
func (a *Agent) Post(address string, form url.Values) Page {
	a.T.Helper()
	return a.Send(http.MethodPost, address, form.Encode())
}

// Send makes a request with the agent's headers.
func (a *Agent) Send(method, address, body string) Page {
	a.T.Helper()
	request := actor.PostForm(address, nil)
	request.Method, request.Body = method, []byte(body)
	maps.Copy(request.Header, a.Header)
	opened, err := a.browser.Open(a.T.Context(), request)
	testkit.Must(a.T, err)
	form := cmp.Or(opened.Form, &actor.Form{Fields: url.Values{}})
	return Page{Status: opened.Status, Header: opened.Header, Source: string(opened.Body), Action: form.Action, Hidden: form.Fields}
}

// Submit posts the login form with further fields, given as name, value, name, value.
func (a *Agent) Submit(form Page, fields ...string) Page {
	a.T.Helper()
	if !form.AsksForPassword() {
		a.T.Fatalf("not the login form: %d %s\n%s", form.Status, form.Header.Get("Location"), form.Text())
	}
	values, _ := url.ParseQuery(form.Hidden.Encode())
	for i := 0; i < len(fields); i += 2 {
		values.Set(fields[i], fields[i+1])
	}
	return a.Post(form.Action, values)
}

// AsAlice submits the login form with alice's password.
func (a *Agent) AsAlice(form Page) Page {
	a.T.Helper()
	return a.Submit(form, "username", "alice", "password", "open-sesame")
}

// AsksForPassword reports whether the page is the login form.
func (p Page) AsksForPassword() bool { return strings.Contains(p.Source, `name="password"`) }

// Text is the page's body, unescaped.
func (p Page) Text() string {
	_, body, _ := strings.Cut(p.Source, "<body>")
	return html.UnescapeString(body)
}

// Returned is the query of the URL that the answer redirects to.
func (p Page) Returned() url.Values {
	location, _ := url.Parse(p.Header.Get("Location"))
	return location.Query()
}

// WantRefusal checks that the page and the journal both say what was wrong.
func WantRefusal(t *testing.T, sim *simtest.Server, page Page, cause string) {
	t.Helper()
	if page.Status != http.StatusBadRequest || page.Action != "" || !strings.Contains(page.Text(), cause) {
		t.Errorf("want a 400 that says %q, got %d\n%.600s", cause, page.Status, page.Text())
	}
	if note := LastEntry(t, sim).Note; !strings.Contains(note, cause) {
		t.Errorf("the journal says %q, want %q", note, cause)
	}
}

// LastEntry is the journal's newest entry.
func LastEntry(t *testing.T, sim *simtest.Server) client.Entry {
	t.Helper()
	return testkit.Entries(t, sim.Client, client.Filter{Limit: 1})[0]
}

// AskNews asks the MVPD at base for NewsNow. The kind of subject is token or id.
func (a *Agent) AskNews(base, kind, subject, address string) Page {
	a.T.Helper()
	question := xacml.Question{Resources: []xacml.Asked{{ID: "NewsNow"}}, SubjectID: subject}
	if kind == "token" {
		question.Token, question.SubjectID = subject, ""
	}
	question.IP, _ = netip.ParseAddr(address) // it may be empty
	a.Header.Set("Content-Type", "text/xml")
	return a.Send(http.MethodPost, base+"/xacml", string(xacml.AppendRequest(nil, question)))
}

// WantReason checks the reason of the PDP's answer.
func (p Page) WantReason(t *testing.T, want scenarios.Reason) {
	t.Helper()
	if got := p.Header.Get("Mvpdsim-Reason"); got != string(want) {
		t.Errorf("the PDP's reason is %q, want %q", got, want)
	}
}

// WantTokenReason checks the PDP's reason for a query with this token.
func WantTokenReason(t *testing.T, base, token string, want scenarios.Reason) {
	t.Helper()
	NewAgent(t).AskNews(base, "token", token, "").WantReason(t, want)
}
