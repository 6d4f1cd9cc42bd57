//go:build ci

package e2e

import (
	"html/template"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

const loginMarkup = `"><img src=x onerror="console.error('markup ran')"><i>x</i>`

// startLoginSite is a service provider on another site than the simulator. Its page / posts an AuthnRequest
// with the attributes of the query, and /acs passes on what it is posted.
func startLoginSite(t *testing.T, idp string) (site string, posted <-chan url.Values) {
	page := template.Must(template.New("").Parse(`<form method="post" action="{{.action}}">
		<input type="hidden" name="SAMLRequest" value="{{.request}}"><input type="hidden" name="RelayState" value="{{.relay}}">
		<button id="start">Start</button></form>`))
	answers, routes := make(chan url.Values, 8), http.NewServeMux()
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		acs := `AssertionConsumerServiceURL="http://` + r.Host + `/acs" `
		request := logintest.Post(logintest.Message("AuthnRequest", logintest.Provider, acs+r.URL.Query().Get("attributes"), "")).Get("SAMLRequest")
		w.Header().Set("Content-Type", "text/html")
		_ = page.Execute(w, map[string]string{"action": idp + "/saml/sso", "request": request, "relay": loginMarkup})
	})
	routes.HandleFunc("POST /acs", func(w http.ResponseWriter, r *http.Request) {
		_ = r.ParseForm()
		answers <- r.PostForm
		_, _ = w.Write([]byte(`<p id="done">Done</p>`))
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	return strings.Replace(server.URL, "127.0.0.1", "localhost", 1), answers
}

func TestLoginInABrowser(t *testing.T) {
	t.Parallel()
	b := openTab(t)
	named := "{id: bob, name: '" + strings.ReplaceAll(loginMarkup, "'", "''") + "',"
	sim := keytest.Start(t, strings.Replace(logintest.Scenario(""), "{id: bob,", named, 1))
	site, posted := startLoginSite(t, sim.URL)
	start := func(attributes string) {
		t.Helper()
		b.visit(site + "/?attributes=" + url.QueryEscape(attributes))
		b.click("#start")
	}
	// A headless window does not have the focus, so :focus matches nothing in it.
	awaitFocus := func(id string) {
		t.Helper()
		b.until("the focus on #"+id, `document.readyState === "complete" && document.activeElement.id === `+literal(id))
	}
	wantLogin := func(subscriber string) {
		t.Helper()
		b.sees("#done")
		form := <-posted
		answer := logintest.Page{Hidden: form}.SAMLAnswer(t)
		if answer.Assertion == nil || answer.Assertion.Subject.NameID.Value != subscriber || form.Get("RelayState") != loginMarkup {
			t.Fatalf("want a login of %s, got RelayState %q and %s", subscriber, form.Get("RelayState"), answer.Document)
		}
	}

	b.do(chromedp.EmulateViewport(320, 640))
	start("")
	awaitFocus("username")
	for _, condition := range []string{
		`document.querySelector("[value=bob] b").textContent === ` + literal(loginMarkup),
		`[...document.querySelectorAll("dd")].some(dd => dd.textContent === ` + literal(loginMarkup) + `)`,
		`document.querySelector("img, i") === null`,
		`document.querySelector("[value=dave]").textContent.includes("suspended")`,
		`getComputedStyle(document.body).margin === "0px"`, // the content policy let the style in
		`document.documentElement.scrollWidth <= 320`,
	} {
		if !evaluate[bool](b, condition) {
			t.Errorf("on the page, %s is false", condition)
		}
	}
	b.press("alice\twrong\r")
	b.sees("[role=alert]")
	b.until("the refusal", `document.querySelector("[role=alert]").textContent === "Wrong password for alice."`)
	awaitFocus("password")
	b.press("open-sesame\r")
	wantLogin("alice")

	start(`IsPassive="true"`)
	wantLogin("alice")

	start(`ForceAuthn="true"`)
	b.click("[value=bob]")
	wantLogin("bob")
}
