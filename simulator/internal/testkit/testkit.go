// Package testkit is what the tests of several packages share: a small scenario, HTTP calls and waits.
package testkit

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

// Tiny is the MVPD Tiny, at which alice has both channels and bob only News.
const Tiny = `version: 1
mvpd: {id: Tiny}
channels: {News: {}, Cinema: {}}
packages: {basic: {channels: [News]}, premium: {channels: [News, Cinema]}}
subscribers: [{id: alice, packages: [premium]}, {id: bob, packages: [basic]}]
`

// Answer is what a client saw. Err is that of the request, or of reading the body.
type Answer struct {
	Status int
	Header http.Header
	Body   string
	Err    error
}

// Reason is the Mvpdsim-Reason header.
func (a Answer) Reason() string { return a.Header.Get("Mvpdsim-Reason") }

// Call makes a request, with headers written "Name: value".
func Call(t testing.TB, method, url, body string, headers ...string) Answer {
	return CallBy(t, http.DefaultClient, method, url, body, headers...)
}

// CallBy is [Call] through a given client.
func CallBy(t testing.TB, via *http.Client, method, url, body string, headers ...string) Answer {
	request, err := http.NewRequestWithContext(t.Context(), method, url, strings.NewReader(body))
	if err != nil {
		return Answer{Err: err}
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
		if name == "Host" {
			request.Host = value
		}
	}
	response, err := via.Do(request)
	if err != nil {
		return Answer{Err: err}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return Answer{response.StatusCode, response.Header, string(text), err}
}

// Expect fails the test unless the answer has this status, and a body with these parts.
func (a Answer) Expect(t testing.TB, status int, parts ...string) Answer {
	t.Helper()
	if a.Err != nil || a.Status != status {
		t.Fatalf("got %d (error %v), want %d: %.2000s", a.Status, a.Err, status, a.Body)
	}
	for _, part := range parts {
		if !strings.Contains(a.Body, part) {
			t.Fatalf("the answer lacks %q: %.2000s", part, a.Body)
		}
	}
	return a
}

// XACML is a query by a subscriber for some resources.
func XACML(id subscribers.ID, resources ...string) string {
	question := xacml.Question{Token: id.Token()}
	for _, resource := range resources {
		question.Resources = append(question.Resources, xacml.Asked{ID: resource})
	}
	return string(xacml.AppendRequest(nil, question))
}

// Ask posts that query to the MVPD at base.
func Ask(t testing.TB, base string, id subscribers.ID, resources ...string) Answer {
	return Call(t, "POST", base+"/xacml", XACML(id, resources...))
}

// AskLater asks in the background, for a request that is to hang.
func AskLater(t testing.TB, base string, id subscribers.ID) <-chan Answer {
	answer := make(chan Answer, 1)
	go func() { answer <- Ask(t, base, id, "News") }()
	return answer
}

// ExpectReasons asks, and fails the test unless the decisions have these reasons.
func ExpectReasons(t testing.TB, want, base string, id subscribers.ID, resources ...string) {
	t.Helper()
	if got := Ask(t, base, id, resources...).Expect(t, 200).Reason(); got != want {
		t.Fatalf("%s, %v: got %s, want %s", id, resources, got, want)
	}
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ExpectProblem fails the test unless err is a problem with this status that says detail.
func ExpectProblem(t testing.TB, err error, status int, detail string) {
	t.Helper()
	problem, ok := errors.AsType[*client.Problem](err)
	if !ok || problem.Status != status || !strings.Contains(problem.Error(), detail) {
		t.Fatalf("got %v, want a problem %d with %q", err, status, detail)
	}
}

// Until waits for a condition, and fails the test after a minute.
func Until(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

// Entries reads the journal.
func Entries(t testing.TB, c *client.Client, filter client.Filter) []client.Entry {
	t.Helper()
	journal, err := c.Journal(t.Context(), filter)
	Must(t, err)
	return journal.Entries
}

// AwaitLastEntry waits until the newest entry is pending, or until it is complete.
func AwaitLastEntry(t testing.TB, c *client.Client, pending bool) (entry client.Entry) {
	t.Helper()
	Until(t, "the journal shows the request", func() bool {
		for _, entry = range Entries(t, c, client.Filter{Limit: 1}) {
			return entry.Pending == pending
		}
		return false
	})
	return entry
}
