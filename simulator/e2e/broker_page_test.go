//go:build ci

package e2e

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func TestAPageOnAnotherOriginGetsAVerifiedToken(t *testing.T) {
	t.Parallel()
	b := openTab(t)
	site := httptest.NewServer(http.FileServer(http.Dir("testdata")))
	defer site.Close()
	textOf := func(selector string) string { return evaluate[string](b, shown(selector)+".textContent") }
	root := keytest.Start(t).Client
	for _, protocol := range []string{"saml", "oauth"} {
		sandbox, err := root.CreateSandbox(t.Context(), protocol, []byte(testkit.Tiny+"broker: {timeout: 1m, login: "+protocol+"}"))
		testkit.Must(t, err)
		// Under another name, the page is also on another site.
		page := strings.Replace(site.URL, "127.0.0.1", "localhost", 1) + "/app.html?broker=" + url.QueryEscape(sandbox.URL())
		b.visit(page)
		b.click("#login")
		b.enter("#username", "bob")
		b.enter("#password", "password")
		b.click("button.primary")
		b.sees("#token")
		verdict, err := sandbox.VerifyToken(t.Context(), textOf("#token"), "News")
		if err != nil || verdict.Status != client.TokenValid {
			t.Errorf("%s: the token is %+v: %v", protocol, verdict, err)
		}
		if refusal := textOf("#refusal"); refusal != "too_many_resources" {
			t.Errorf("%s: the page read the refusal %q", protocol, refusal)
		}
		if status := textOf("#typo"); status != "404" {
			t.Errorf("%s: the page read the status %q for a wrong path", protocol, status)
		}
	}
}
