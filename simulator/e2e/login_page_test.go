package e2e

import (
	"context"
	"html/template"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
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

func wantOnLoginPage(browser context.Context, t *testing.T, conditions ...string) {
	t.Helper()
	for _, condition := range conditions {
		if holds, err := chromedp.Run(browser, chromedp.Evaluate[bool](condition)); err != nil || !holds {
			t.Errorf("on the page, %s is %v (%v)", condition, holds, err)
		}
	}
}

func TestLoginInABrowser(t *testing.T) {
	t.Parallel()
	browser := openBrowser(t)
	named := "{id: bob, name: '" + strings.ReplaceAll(loginMarkup, "'", "''") + "',"
	sim := keytest.Start(t, strings.Replace(logintest.Scenario(""), "{id: bob,", named, 1))
	site, posted := startLoginSite(t, sim.URL)
	// navigate waits for the page that the steps end at, through whatever pages post themselves on the way.
	navigate := func(until string, steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		testkit.Must(t, chromedp.Do(browser, append(steps, chromedp.WaitVisible(chromedp.CSS(until)))...))
	}
	// A headless window does not have the focus, so :focus matches nothing in it.
	focused := func(id string) chromedp.Action[chromedp.Void] {
		return chromedp.WaitVisible(chromedp.JSPath(`(document.activeElement?.id === "` + id + `" ? document.activeElement : null)`))
	}
	start := func(attributes, until string) {
		t.Helper()
		navigate(until, chromedp.Navigate(site+"/?attributes="+url.QueryEscape(attributes)), chromedp.Click(chromedp.CSS("#start")))
	}
	wantLogin := func(subscriber string) {
		t.Helper()
		form := <-posted
		answer := logintest.Page{Hidden: form}.SAMLAnswer(t)
		if answer.Assertion == nil || answer.Assertion.Subject.NameID.Value != subscriber || form.Get("RelayState") != loginMarkup {
			t.Fatalf("want a login of %s, got RelayState %q and %s", subscriber, form.Get("RelayState"), answer.Document)
		}
	}

	testkit.Must(t, chromedp.Do(browser, chromedp.EmulateViewport(320, 640)))
	start("", "#username")
	markup := "`" + loginMarkup + "`"
	wantOnLoginPage(browser, t,
		`document.querySelector("[value=bob] b").textContent === `+markup,
		`[...document.querySelectorAll("dd")].some(dd => dd.textContent === `+markup+`)`,
		`document.querySelector("img, i") === null`,
		`document.querySelector("[value=dave]").textContent.includes("suspended")`,
		`getComputedStyle(document.body).margin === "0px"`, // the content policy let the style in
		`document.documentElement.scrollWidth <= 320`,
	)
	navigate("[role=alert]", focused("username"), chromedp.KeyEvent("alice\twrong\r"))
	wantOnLoginPage(browser, t, `document.querySelector("[role=alert]").textContent === "Wrong password for alice."`)
	navigate("#done", focused("password"), chromedp.KeyEvent("open-sesame\r"))
	wantLogin("alice")

	start(`IsPassive="true"`, "#done")
	wantLogin("alice")

	start(`ForceAuthn="true"`, "#username")
	navigate("#done", chromedp.Click(chromedp.CSS("[value=bob]")))
	wantLogin("bob")
}
