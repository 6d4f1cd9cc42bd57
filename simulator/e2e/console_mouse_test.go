//go:build ci

package e2e

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

// mouse learns whether a click has landed. A page may change between the measuring of a spot and the click on it.
type mouse struct{ landed atomic.Bool }

// mouseGuard runs in every page before the page's own scripts. It lets a click of the mouse through only to an element
// that wanted accepts. It tells the test of that at once, since the click may lead to another page.
const mouseGuard = `
for (const type of ["mousedown", "mouseup", "click"]) addEventListener(type, event => {
	if (event.detail === 0) return; // a key or a script has made this click
	if (!window.wanted || !event.composedPath().some(wanted)) {
		event.preventDefault();
		event.stopImmediatePropagation();
	} else if (type === "click") {
		clickLanded("");
	}
}, {capture: true});`

func (m *mouse) attach() chromedp.Action[chromedp.Void] {
	return chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
		if _, err := cdp.Call(ctx, target, runtime.AddBinding, runtime.AddBindingParams{Name: "clickLanded"}); err != nil {
			return err
		}
		_, err := cdp.Call(ctx, target, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: mouseGuard})
		return err
	})
}

func (m *mouse) hear(event any) {
	if _, ok := event.(*runtime.EventBindingCalled); ok {
		m.landed.Store(true)
	}
}

// click clicks once on an element that fits a selector and has all the texts. After a miss it aims again.
func (b tab) click(selector string, texts ...string) {
	b.Helper()
	aim := `(e => {
		window.wanted = ` + matching(selector, texts...) + `;
		e.scrollIntoView({block: "center"});
		const box = e.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(` + shown(selector, texts...) + ")"
	b.mouse.landed.Store(false)
	b.retry(fmt.Sprintf("%s with %q to click", selector, texts), func() bool {
		spot, err := perform(b, chromedp.Evaluate[[2]float64](aim))
		if err != nil {
			return false // there is no such element yet
		}
		b.do(chromedp.MouseClickXY(spot[0], spot[1]))
		// The page's messages come in order, so any answer of its comes after the news of a landing.
		b.holds("true")
		return b.mouse.landed.Load()
	})
}
