package container_test

import (
	"strings"
	"testing"
)

func TestCappedImageLets5000RequestsWait(t *testing.T) {
	c := startCapped(t)
	c.try(t, "5,000 requests that wait at once", func(t *testing.T) {
		under := c.faultySandbox(t, "latency: 1h")
		c.crowd(t, 5000, ask(under, stuffed("")).wire())
		// An entry appears when its request starts to wait, and one that was refused would be counted as done.
		eventually(t, "the last to wait", func() bool {
			return strings.Contains(c.do(fetch(under+"/_sim/journal?limit=1")).text, `"id":5000,`)
		})
		if metrics := c.want(t, fetch(under+"/metrics"), 200, ""); strings.Contains(metrics.text, "requests_total") {
			t.Errorf("some do not wait:\n%s", metrics.text)
		}
		c.want(t, ask("", stuffed("")), 200, "Permit")
	})
}

func (c *capped) faultySandbox(t *testing.T, fault string) (under string) {
	t.Helper()
	name := uniqueName()
	c.want(t, put("/_sim/sandboxes/"+name, scenario("M", "alice")+"faults: [{name: f, "+fault+"}]"), 201, "")
	return "/sandbox/" + name
}

// slowClients ends each wait itself, so that it knows that the simulator has read all that was sent.
func (c *capped) slowClients(t *testing.T) {
	c.try(t, "idle connections and half-sent headers", func(t *testing.T) {
		c.crowd(t, 1000, "")
		conns := c.crowd(t, 2000, "GET /healthz HTTP/1.1\r\nHost: localhost\r\n")
		send(conns, each(3000, "%x:\r\n"))
		send(conns, "\r\n")
		answered(t, conns, 200, 400, 503, broken)
	})
	c.try(t, "half-sent and trickled bodies", func(t *testing.T) {
		small, large := ask("", padded(stuffed(""), 16<<10)).wire(), ask("", padded(stuffed(""), mebibyte)).wire()
		halves, trickles := c.crowd(t, 1000, small[:len(small)-1]), c.crowd(t, 100, "")
		for rest := large; rest != ""; rest = rest[min(len(rest), 64<<10):] {
			send(trickles, rest[:min(len(rest), 64<<10)])
		}
		send(halves, " ")
		answered(t, append(halves, trickles...), 200, 400, 503, broken)
	})
	c.try(t, "hung requests", func(t *testing.T) {
		under := c.faultySandbox(t, "fail: hang")
		c.crowd(t, 3000, ask(under, request("alice", many(8, "NewsNow")...)).wire())
		c.crowd(t, 100, ask(under, request("alice", many(1000, "NewsNow")...)).wire())
		eventually(t, "all to hang, or some to be refused", func() bool {
			journal := c.do(fetch(under + "/_sim/journal?limit=1"))
			return strings.Contains(journal.text, `"id":3100,`) || strings.Contains(journal.text, "memory limit") ||
				strings.Contains(c.do(fetch(under+"/metrics")).text, `status="5xx"`)
		})
	})
	c.try(t, "answers that nobody reads", func(t *testing.T) {
		c.want(t, put("/_sim/sandboxes/unread", scenario("M", "zoe")+"rules: [{name: r, then: {decision: Deny, message: '"+strings.Repeat("x", 900_000)+"'}}]"), 201, "")
		answered(t, c.crowd(t, 200, ask("/sandbox/unread", request("zoe", many(9, "NewsNow")...)).wire()), 200, 503, broken)
		answered(t, c.crowd(t, 100, fetch("/sandbox/unread/_sim/mvpds/M").wire()), 200, 503, broken)
	})
	c.try(t, "journals that nobody reads", func(t *testing.T) {
		// Each reader stalls on entries that the journal then drops.
		for range 4 {
			c.fillJournals(t)
			answered(t, c.crowd(t, 2, fetch("/_sim/journal").wire()), 200)
		}
	})
	c.try(t, "followers", func(t *testing.T) {
		c.want(t, put("/_sim/sandboxes/followed", ""), 201, "")
		answered(t, c.crowd(t, 1000, fetch("/sandbox/followed/_sim/journal/events").wire()), 200, 503, broken)
		c.flood(t, 2, 1, always(ask("/sandbox/followed", request("alice", many(50, "Cinema")...))), 200, 503)
	})
}

func (c *capped) fillJournals(t *testing.T) {
	t.Helper()
	// Bodies under 64 KiB are not refused for the memory that stalled readers hold.
	c.flood(t, 550, 2, always(ask("", request(strings.Repeat("x", 60_000), "Cinema"))), 200, 503)
}
