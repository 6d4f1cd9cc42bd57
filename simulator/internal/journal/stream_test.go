package journal_test

import (
	"bufio"
	"context"
	"iter"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestJournalStream(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	sandbox, err := sim.Client.CreateSandbox(ctx, "s", nil)
	testkit.Must(t, err)
	testkit.Ask(t, sandbox.URL(), "alice", "News")
	entries, err := sandbox.Follow(ctx, client.Filter{Subscriber: "alice"})
	testkit.Must(t, err)
	next, stop := iter.Pull2(entries)
	defer stop()
	expect := func(id client.EntryID, pending bool) {
		t.Helper()
		if entry, err, _ := next(); err != nil || entry.ID != id || entry.Pending != pending {
			t.Fatalf("got %+v, %v; want entry %d, pending: %v", entry, err, id, pending)
		}
	}
	testkit.Ask(t, sandbox.URL(), "bob", "News")
	testkit.Ask(t, sim.URL, "alice", "News")
	testkit.Ask(t, sandbox.URL(), "alice", "News")
	expect(3, false)

	testkit.Must(t, sandbox.Reset(ctx))
	testkit.Must(t, sandbox.MVPD("Tiny").Fail(ctx, "hang"))
	asking, leave := context.WithCancel(ctx)
	defer leave()
	request, err := http.NewRequestWithContext(asking, http.MethodPost, sandbox.URL()+"/xacml", strings.NewReader(testkit.XACML("alice", "News")))
	testkit.Must(t, err)
	go func() { _, _ = http.DefaultClient.Do(request) }() // it ends in an error, with no body to close
	expect(4, true)
	leave()
	expect(4, false)

	testkit.Must(t, sim.Client.DeleteSandbox(ctx, "s"))
	if entry, err, more := next(); more {
		t.Errorf("the stream outlived its sandbox: %+v, %v", entry, err)
	}
}

func TestJournalStreamResumes(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	for range 3 {
		testkit.Ask(t, sim.URL, "alice", "News")
	}
	one := &http.Client{Transport: &http.Transport{MaxConnsPerHost: 1}, Timeout: time.Minute}
	defer one.CloseIdleConnections()
	testkit.CallBy(t, one, "HEAD", sim.URL+"/_sim/journal/events", "").Expect(t, 200)
	for _, c := range []struct{ query, lastID, first string }{
		{"since=0", "", "id: 1"}, {"since=2", "", "id: 3"}, {"limit=2", "", "id: 2"}, {"since=0", "2", "id: 3"},
	} {
		request, err := http.NewRequest(http.MethodGet, sim.URL+"/_sim/journal/events?"+c.query, nil)
		testkit.Must(t, err)
		request.Header.Set("Last-Event-ID", c.lastID)
		response, err := one.Do(request)
		testkit.Must(t, err)
		lines := bufio.NewScanner(response.Body)
		for lines.Scan() {
			if strings.HasPrefix(lines.Text(), "id:") {
				break
			}
		}
		if lines.Text() != c.first || response.Header.Get("Content-Type") != "text/event-stream" {
			t.Errorf("%+v: got %q as %s", c, lines.Text(), response.Header.Get("Content-Type"))
		}
		response.Body.Close()
	}
}
