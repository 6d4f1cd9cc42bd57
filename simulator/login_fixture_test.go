package simulator_test

import (
	"html"
	"io"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// loginScenario takes further top-level keys.
func loginScenario(more string) string {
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

// loginAgent is a viewer's browser as a script would play it: it keeps cookies, and follows no redirect.
type loginAgent struct {
	t      *testing.T
	client *http.Client
	header http.Header
}

func newLoginAgent(t *testing.T) *loginAgent {
	jar, _ := cookiejar.New(nil)
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	transport := &http.Transport{}
	t.Cleanup(transport.CloseIdleConnections)
	return &loginAgent{t, &http.Client{Jar: jar, CheckRedirect: stay, Transport: transport}, http.Header{}}
}

func (a *loginAgent) from(address string) *loginAgent {
	a.header.Set("X-Forwarded-For", address)
	return a
}

// loginPage is an answer, with the form that it holds.
type loginPage struct {
	status         int
	header         http.Header
	source, action string
	hidden         url.Values
}

var (
	loginFormAction  = regexp.MustCompile(`<form [^>]*action="([^"]*)"`)
	loginHiddenField = regexp.MustCompile(`<input type="hidden" name="([^"]*)" value="([^"]*)">`)
)

func (a *loginAgent) get(address string) loginPage {
	a.t.Helper()
	return a.send(http.MethodGet, address, "")
}

func (a *loginAgent) post(address string, form url.Values) loginPage {
	a.t.Helper()
	return a.send(http.MethodPost, address, form.Encode())
}

func (a *loginAgent) send(method, address, body string) loginPage {
	a.t.Helper()
	request, err := http.NewRequestWithContext(a.t.Context(), method, address, strings.NewReader(body))
	if err != nil {
		a.t.Fatal(err)
	}
	request.Header = a.header.Clone()
	if request.Header.Get("Content-Type") == "" {
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	response, err := a.client.Do(request)
	if err != nil {
		a.t.Fatal(err)
	}
	defer response.Body.Close()
	source, err := io.ReadAll(response.Body)
	if err != nil {
		a.t.Fatal(err)
	}
	page := loginPage{status: response.StatusCode, header: response.Header, source: string(source), hidden: url.Values{}}
	if action := loginFormAction.FindStringSubmatch(page.source); action != nil {
		page.action = html.UnescapeString(action[1])
	}
	for _, field := range loginHiddenField.FindAllStringSubmatch(page.source, -1) {
		page.hidden.Set(field[1], html.UnescapeString(field[2]))
	}
	return page
}

// submit posts the login form with further fields, given as name, value, name, value.
func (a *loginAgent) submit(form loginPage, fields ...string) loginPage {
	a.t.Helper()
	if !form.asksForPassword() {
		a.t.Fatalf("not the login form: %d %s\n%s", form.status, form.header.Get("Location"), form.text())
	}
	values, _ := url.ParseQuery(form.hidden.Encode())
	for i := 0; i < len(fields); i += 2 {
		values.Set(fields[i], fields[i+1])
	}
	return a.post(form.action, values)
}

func (a *loginAgent) asAlice(form loginPage) loginPage {
	a.t.Helper()
	return a.submit(form, "username", "alice", "password", "open-sesame")
}

func (p loginPage) asksForPassword() bool { return strings.Contains(p.source, `name="password"`) }

func (p loginPage) text() string {
	_, body, _ := strings.Cut(p.source, "<body>")
	return html.UnescapeString(body)
}

// returned is the query of the URL that the answer redirects to.
func (p loginPage) returned() url.Values {
	location, _ := url.Parse(p.header.Get("Location"))
	return location.Query()
}

// wantLoginRefusal checks that the page and the journal both say what was wrong.
func wantLoginRefusal(t *testing.T, sim *simtest.Server, page loginPage, cause string) {
	t.Helper()
	if page.status != http.StatusBadRequest || page.action != "" || !strings.Contains(page.text(), cause) {
		t.Errorf("want a 400 that says %q, got %d\n%.600s", cause, page.status, page.text())
	}
	if note := lastLoginEntry(t, sim).Note; !strings.Contains(note, cause) {
		t.Errorf("the journal says %q, want %q", note, cause)
	}
}

func lastLoginEntry(t *testing.T, sim *simtest.Server) client.Entry {
	t.Helper()
	journal, err := sim.Client.Journal(t.Context(), client.Filter{Limit: 1})
	if err != nil || len(journal.Entries) != 1 {
		t.Fatalf("journal: %v, %v", journal, err)
	}
	return journal.Entries[0]
}

// askNews asks the MVPD at base for NewsNow. The kind of subject is token or id.
func (a *loginAgent) askNews(base, kind, subject, address string) loginPage {
	a.t.Helper()
	attribute := func(id, value string) string {
		if value == "" {
			return ""
		}
		return `<Attribute AttributeId="urn:oasis:names:tc:xacml:1.0:` + id + `"><AttributeValue>` + value + `</AttributeValue></Attribute>`
	}
	a.header.Set("Content-Type", "text/xml")
	return a.send(http.MethodPost, base+"/xacml", `<Request xmlns="urn:oasis:names:tc:xacml:2.0:context:schema:os"><Subject>`+
		attribute("subject:subject-"+kind, subject)+`</Subject><Resource>`+attribute("resource:resource-id", "NewsNow")+
		`</Resource><Action/><Environment>`+attribute("subject:authn-locality:ip-address", address)+`</Environment></Request>`)
}

func (p loginPage) wantReason(t *testing.T, want scenarios.Reason) {
	t.Helper()
	if got := p.header.Get("Mvpdsim-Reason"); got != string(want) {
		t.Errorf("the PDP's reason is %q, want %q", got, want)
	}
}

func wantTokenReason(t *testing.T, base, token string, want scenarios.Reason) {
	t.Helper()
	newLoginAgent(t).askNews(base, "token", token, "").wantReason(t, want)
}

func loginStep(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
