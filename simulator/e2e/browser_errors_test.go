//go:build ci

package e2e

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

// witness keeps the failures that would otherwise be the test's own.
type witness struct {
	testing.TB
	failures []string
}

func (w *witness) Errorf(format string, args ...any) {
	w.failures = append(w.failures, fmt.Sprintf(format, args...))
}

func TestPageErrorsFailTheTest(t *testing.T) {
	w := &witness{}
	t.Run("page", func(t *testing.T) {
		w.TB = t
		page := `<script>console.log("fine"); console.error("logged"); throw new Error("thrown")</script>`
		if err := chromedp.Do(openBrowser(w), chromedp.Navigate("data:text/html,"+url.PathEscape(page))); err != nil {
			t.Fatal(err)
		}
	})
	if w.Skipped() {
		t.Skip("needs a browser")
	}
	if len(w.failures) != 2 || !strings.Contains(w.failures[0], "logged") || !strings.Contains(w.failures[1], "thrown") {
		t.Errorf("failures = %q, want the console.error and the exception", w.failures)
	}
}
