//go:build ci

package e2e

import (
	"context"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// patience is how long one step may take. It is long because it only ever ends a test that has already failed,
// and a busy machine is slow to start a browser.
const patience = 4 * time.Minute

// openBrowser starts a browser with one tab, for chromedp.Do, and closes it when the test ends. It skips the test when
// no Chromium is installed, and fails it when a page throws an exception that nothing catches or calls console.error.
func openBrowser(tb testing.TB) context.Context {
	tb.Helper()
	// The defaults already turn off background networking, extensions, sync and metrics.
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(installed(tb)),
		chromedp.NoSandbox, // containers lack the privileges that the sandbox needs
		chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-proxy-server", true),
		chromedp.WSURLReadTimeout(patience),
		unwatched(),
	)
	process, stopProcess := chromedp.NewExecAllocator(context.Background(), options...)
	tab, closeTab := chromedp.NewContext(process)

	var errors pageErrors
	tb.Cleanup(func() {
		closeTab()
		stopProcess()
		for _, text := range errors.heard() {
			tb.Errorf("in the browser: %s", text)
		}
	})
	if err := chromedp.Listen(tab, errors.hear); err != nil {
		tb.Fatalf("starting the browser: %v", err)
	}
	return tab
}

func installed(tb testing.TB) string {
	tb.Helper()
	names := []string{"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "headless-shell"}
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	tb.Skipf("needs a browser, and none of %s is on PATH", strings.Join(names, ", "))
	return ""
}

// pageErrors keeps what it hears until the test ends, since events arrive on a goroutine that may outlive the test.
type pageErrors struct {
	mu    sync.Mutex
	texts []string
}

func (p *pageErrors) hear(event any) {
	switch event := event.(type) {
	case *runtime.EventExceptionThrown:
		text := event.ExceptionDetails.Text
		if thrown := event.ExceptionDetails.Exception; thrown != nil {
			text += " " + string(thrown.Value) + thrown.Description
		}
		p.add(text)
	case *runtime.EventConsoleAPICalled:
		if event.Type != runtime.ConsoleAPICalledTypeError {
			return
		}
		text := "console.error:"
		for _, argument := range event.Args {
			text += " " + string(argument.Value) + argument.Description
		}
		p.add(text)
	}
}

func (p *pageErrors) add(text string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.texts = append(p.texts, text)
}

func (p *pageErrors) heard() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.texts
}
