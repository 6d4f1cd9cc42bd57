//go:build ci

package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

func TestAClickLandsOnceOnWhatItWasAimedAt(t *testing.T) {
	const page = `<!DOCTYPE html><link rel="icon" href="data:,">
		<div id="row"><button id="target">Target</button> <button id="other">Other</button></div>
		<a href="%s">Away</a> <p id="at">%s</p>
		<script>clicked = []; document.onclick = event => clicked.push(event.target.id)</script>`
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, page, "http://"+strings.Replace(r.Host, "127.0.0.1", "localhost", 1)+"/away", r.URL.Path)
	}))
	defer site.Close()
	b := openTab(t)
	for name, disturb := range map[string]string{
		"another element takes its place": `target.getBoundingClientRect = () => {
			delete target.getBoundingClientRect;
			const box = target.getBoundingClientRect();
			row.prepend(other);
			return box;
		}`,
		"it is redrawn while the button is down": `target.onmousedown = () => target.replaceWith(target.cloneNode(true))`,
	} {
		b.run(name, func(b tab) {
			b.visit(site.URL)
			b.until("the disturbance", disturb)
			b.click("#target")
			if clicked := evaluate[[]string](b, "clicked"); !slices.Equal(clicked, []string{"target"}) {
				b.Errorf("the page got clicks on %q", clicked)
			}
		})
	}
	b.run("it leads to another site", func(b tab) {
		b.visit(site.URL)
		b.click("a")
		b.sees("#at", "/away")
	})
}
