package broker_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/browsertest"
)

func TestAPageOnAnotherOriginGetsAVerifiedToken(t *testing.T) {
	t.Parallel()
	browser := browsertest.Open(t)
	site := httptest.NewServer(http.FileServer(http.Dir("testdata")))
	defer site.Close()
	inSandbox := sandboxes(t)
	for _, protocol := range []string{"saml", "oauth"} {
		a := inSandbox(t, tiny+"broker: {timeout: 1m, login: "+protocol+"}")
		// Under another name, the page is also on another site.
		page := strings.Replace(site.URL, "127.0.0.1", "localhost", 1) + "/app.html?broker=" + url.QueryEscape(a.base)
		succeed(t, chromedp.Do(browser,
			chromedp.Navigate(page), chromedp.Click(chromedp.CSS("#login")),
			chromedp.SendKeys(chromedp.CSS("#username"), "bob"), chromedp.SendKeys(chromedp.CSS("#password"), "password"), chromedp.Click(chromedp.CSS("button.primary")),
			chromedp.WaitVisible(chromedp.CSS("#token")),
		))
		token := must(chromedp.Run(browser, chromedp.TextContent(chromedp.CSS("#token"))))(t)
		same(t, "the token", must(a.control.VerifyToken(t.Context(), token, "News"))(t).Status, client.TokenValid)
		same(t, "a refusal that the page can read", must(chromedp.Run(browser, chromedp.TextContent(chromedp.CSS("#refusal"))))(t), "too_many_resources")
		same(t, "the status of a wrong path", must(chromedp.Run(browser, chromedp.TextContent(chromedp.CSS("#typo"))))(t), "404")
	}
}
