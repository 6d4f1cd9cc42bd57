package simulator

import (
	"net/http"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/internal/broker"
	"github.com/mvpdsim/mvpdsim/simulator/internal/exchange"
)

// sandboxHeader chooses a sandbox for a client that cannot keep a prefix in its base URL.
const sandboxHeader = "Mvpdsim-Sandbox"

// chosenSandbox returns the sandbox that a request names: by its path, or else its header, or else its host.
// path is the request's, without the sandbox's prefix.
func (s *Simulator) chosenSandbox(r *http.Request) (name, path string, chosen bool) {
	path = r.URL.EscapedPath()
	if rest, found := strings.CutPrefix(path, "/sandbox/"); found {
		name, _, _ = strings.Cut(rest, "/")
		return unescape(name), rest[len(name):], true
	}
	name = strings.TrimSpace(r.Header.Get(sandboxHeader))
	if name != "" {
		return name, path, true
	}
	name = exchange.SandboxOfHost(r)
	if name != "" {
		return s.process.SpellSandbox(name), path, true
	}
	return "", path, false
}

func knowsCode(c *call, b *broker.Broker) bool {
	session, _ := b.FindSession(c.vars["sp"], broker.SessionCode(c.vars["code"]), time.Time{}) // one that is over has its page there too
	return session.Code != ""
}

func knowsTicket(c *call, b *broker.Broker) bool {
	_, err := b.FindLogout(c.vars["ticket"])
	return err == nil
}

// orInItsSandbox is for a page whose URL the broker gives relative to its base. An app that resolves that URL
// drops the sandbox's prefix, so the root sends the browser on to the sandbox that knows what the URL names.
func orInItsSandbox(knows func(*call, *broker.Broker) bool, serve handler) handler {
	return func(c *call) {
		if c.instance == c.simulator.process.Root && !knows(c, c.snapshot.Broker) {
			for _, sandbox := range c.simulator.process.Sandboxes() {
				if knows(c, sandbox.Snapshot().Broker) {
					http.Redirect(c.w, c.r, sandbox.Site.BrowserURL(c.r)+c.r.URL.RequestURI(), http.StatusFound)
					return
				}
			}
		}
		serve(c)
	}
}
