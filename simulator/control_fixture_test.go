package simulator_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

// tinyScenario is the MVPD Tiny, at which alice has both channels and bob only News.
const tinyScenario = `version: 1
mvpd: {id: Tiny}
channels: {News: {}, Cinema: {}}
packages: {basic: {channels: [News]}, premium: {channels: [News, Cinema]}}
subscribers: [{id: alice, packages: [premium]}, {id: bob, packages: [basic]}]
`

// wireAnswer is what a client saw. err is that of the request, or of reading the body.
type wireAnswer struct {
	status int
	header http.Header
	body   string
	err    error
}

func (a wireAnswer) reason() string { return a.header.Get("Mvpdsim-Reason") }

// wireCall makes a request, with headers written "Name: value".
func wireCall(t testing.TB, method, url, body string, headers ...string) wireAnswer {
	return wireCallBy(t, http.DefaultClient, method, url, body, headers...)
}

func wireCallBy(t testing.TB, via *http.Client, method, url, body string, headers ...string) wireAnswer {
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		return wireAnswer{err: err}
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		if request.Header.Set(name, value); name == "Host" {
			request.Host = value
		}
	}
	response, err := via.Do(request)
	if err != nil {
		return wireAnswer{err: err}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return wireAnswer{response.StatusCode, response.Header, string(text), err}
}

// expect fails the test unless the answer has this status, and a body with these parts.
func (a wireAnswer) expect(t testing.TB, status int, parts ...string) wireAnswer {
	t.Helper()
	if a.err != nil || a.status != status {
		t.Fatalf("got %d (error %v), want %d: %.2000s", a.status, a.err, status, a.body)
	}
	for _, part := range parts {
		if !strings.Contains(a.body, part) {
			t.Fatalf("the answer lacks %q: %.2000s", part, a.body)
		}
	}
	return a
}

func xacmlAbout(id subscribers.ID, resources ...string) string {
	question := xacml.Question{Token: id.Token()}
	for _, resource := range resources {
		question.Resources = append(question.Resources, xacml.Asked{ID: resource})
	}
	return string(xacml.AppendRequest(nil, question))
}

func wireAsk(t testing.TB, base string, id subscribers.ID, resources ...string) wireAnswer {
	return wireCall(t, "POST", base+"/xacml", xacmlAbout(id, resources...))
}

// wireAskLater asks in the background, for a request that is to hang.
func wireAskLater(t testing.TB, base string, id subscribers.ID) <-chan wireAnswer {
	answer := make(chan wireAnswer, 1)
	go func() { answer <- wireAsk(t, base, id, "News") }()
	return answer
}

func expectReasons(t testing.TB, want, base string, id subscribers.ID, resources ...string) {
	t.Helper()
	if got := wireAsk(t, base, id, resources...).expect(t, 200).reason(); got != want {
		t.Fatalf("%s, %v: got %s, want %s", id, resources, got, want)
	}
}

func mustSucceed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectProblem(t testing.TB, err error, status int, detail string) {
	t.Helper()
	problem, ok := errors.AsType[*client.Problem](err)
	if !ok || problem.Status != status || !strings.Contains(problem.Error(), detail) {
		t.Fatalf("got %v, want a problem %d with %q", err, status, detail)
	}
}

func pollUntil(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

func journalEntries(t testing.TB, c *client.Client, filter client.Filter) []client.Entry {
	t.Helper()
	journal, err := c.Journal(t.Context(), filter)
	mustSucceed(t, err)
	return journal.Entries
}

// awaitLastEntry waits until the newest entry is pending, or until it is complete.
func awaitLastEntry(t testing.TB, c *client.Client, pending bool) (entry client.Entry) {
	t.Helper()
	pollUntil(t, "the journal shows the request", func() bool {
		for _, entry = range journalEntries(t, c, client.Filter{Limit: 1}) {
			return entry.Pending == pending
		}
		return false
	})
	return entry
}
