//go:build ci

package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/chromedp"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// tab is a browser's tab, used as a person would: by what it shows, with real clicks and keys.
type tab struct {
	*testing.T
	browser context.Context
	log     *browserLog
	mouse   *mouse
}

// browserLog keeps what the browser itself complains of, such as a blocked script or a failed request.
type browserLog struct {
	mu       sync.Mutex
	errors   []string
	expected []string

	interrupted atomic.Bool
}

func openTab(t *testing.T) tab {
	t.Helper()
	b := tab{t, openBrowser(t), &browserLog{}, &mouse{}}
	testkit.Must(t, chromedp.Listen(b.browser, func(event any) {
		if added, ok := event.(*log.EventEntryAdded); ok && added.Entry.Level == "error" {
			b.log.hear(added.Entry.Text + " " + added.Entry.URL)
		}
	}))
	testkit.Must(t, chromedp.Listen(b.browser, b.mouse.hear))
	b.do(b.mouse.attach(), chromedp.EmulateViewport(1400, 900))
	return b
}

func (l *browserLog) hear(text string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	// Where openBrowser cannot hide it, as off Linux, Chromium drops its requests whenever a container starts or stops.
	if strings.Contains(text, "ERR_NETWORK_CHANGED") {
		l.interrupted.Store(true)
		return
	}
	l.errors = append(l.errors, text)
}

// run is a subtest in the same tab, since a browser is slow to start. It fails on errors in the browser's log.
func (b tab) run(name string, test func(tab)) {
	b.Run(name, func(t *testing.T) {
		sub := tab{t, b.browser, b.log, b.mouse}
		// Leaving before the subtest's servers stop keeps the page from finding them gone.
		defer sub.leave()
		test(sub)
	})
}

func (b tab) leave() {
	b.do(chromedp.Navigate("about:blank"), chromedp.EmulateViewport(1400, 900))
	b.log.mu.Lock()
	defer b.log.mu.Unlock()
	for _, text := range b.log.errors {
		if !slices.ContainsFunc(b.log.expected, func(part string) bool { return strings.Contains(text, part) }) {
			b.Errorf("in the browser's log: %s", text)
		}
	}
	b.log.errors, b.log.expected = nil, nil
}

// provokes names failed requests that the test brings about on purpose.
func (b tab) provokes(parts ...string) { b.log.expected = append(b.log.expected, parts...) }

func perform[T any](b tab, step chromedp.Action[T]) (T, error) {
	ctx, stop := context.WithTimeout(b.browser, patience)
	defer stop()
	return chromedp.Run(ctx, step)
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	_, err := perform(b, chromedp.Steps(steps...))
	testkit.Must(b, err)
}

func (b tab) visit(url string) {
	b.Helper()
	b.do(chromedp.Navigate(url))
	for b.log.interrupted.Swap(false) {
		b.do(chromedp.Reload())
	}
}

func literal(text string) string {
	quoted, _ := json.Marshal(text) // a string always encodes
	return string(quoted)
}

func evaluate[T any](b tab, expression string) T {
	b.Helper()
	value, err := perform(b, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	testkit.Must(b, err)
	return value
}

// retry makes an attempt again and again, until one succeeds.
func (b tab) retry(what string, attempt func() bool) {
	b.Helper()
	for deadline := time.Now().Add(45 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if attempt() {
			return
		}
	}
	b.Fatalf("waited in vain for %s; the page shows:\n%s", what, evaluate[string](b, "document.body.innerText"))
}

// holds takes an error for a no, since the page may be on its way to another.
func (b tab) holds(expression string) bool {
	holds, _ := perform(b, chromedp.Evaluate[bool]("Boolean("+expression+")"))
	return holds
}

func (b tab) until(what, expression string) {
	b.Helper()
	b.retry(what, func() bool { return b.holds(expression) })
}

// matching is a JavaScript function that tells whether an element is visible, fits a selector and has all the texts.
func matching(selector string, texts ...string) string {
	function := "e => e.matches?.(" + literal(selector) + ") && e.checkVisibility({visibilityProperty: true})"
	for _, text := range texts {
		function += " && e.textContent.includes(" + literal(text) + ")"
	}
	return function
}

// shown is an expression for the first such element.
func shown(selector string, texts ...string) string {
	return fmt.Sprintf("[...document.querySelectorAll(%s)].find(%s)", literal(selector), matching(selector, texts...))
}

func (b tab) sees(selector string, texts ...string) {
	b.Helper()
	b.until(fmt.Sprintf("%s with %q", selector, texts), shown(selector, texts...))
}

func (b tab) seesNo(selector string, texts ...string) {
	b.Helper()
	b.until(fmt.Sprintf("no %s with %q", selector, texts), "!"+shown(selector, texts...))
}

// enter gives a field or a list a value, as pasting or picking would, and leaves the focus there.
func (b tab) enter(selector, value string) {
	b.Helper()
	b.until(selector+" to take "+value, `(e => {
		e.focus();
		e.value = `+literal(value)+`;
		if (e.value !== `+literal(value)+`) return false;
		for (const type of ["input", "change"]) e.dispatchEvent(new Event(type, {bubbles: true}));
		return true;
	})(`+shown(selector)+")")
}

func (b tab) press(keys string) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys))
}

// goTo follows a link of the navigation, and checks that the page it leaves made no element of the markup in ids.
func (b tab) goTo(title string) {
	b.Helper()
	b.madeNoMarkup()
	// These are views of a tab, which has another name.
	if name, isView := map[string]string{
		"Viewer": "Devices", "Grid": "Accounts", "Try": "Accounts", "Sequence": "Journal", "Latency": "Journal", "Findings": "Verdicts", "Coverage": "Verdicts",
	}[title]; isView {
		b.goTo(name)
	}
	b.click("nav a", title)
	b.sees("nav a[aria-current]", title)
}

func (b tab) madeNoMarkup() {
	b.Helper()
	if n := evaluate[int](b, `document.querySelectorAll("img, blink").length`); n > 0 {
		b.Errorf("%d elements were made of markup in data", n)
	}
}
