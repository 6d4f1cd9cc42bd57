package adapter

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

type message struct {
	ID   int    `json:"id"`
	Text string `json:"text"`
}

type echo = Adapter[message, message]

func open(t *testing.T, remote Remote) *echo {
	t.Helper()
	a, err := Source[message, message]{Remote: remote}.Open(t.Context(), "http://mvpd.example.com", func(q *message, id int) { q.ID = id })
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(a.Close)
	return a
}

func ask(ctx context.Context, a *echo, text string) (message, error) {
	return a.Send(ctx, message{Text: text}).Wait(ctx, time.Minute)
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want an error with %q", err, part)
	}
}

func TestWrongAnswerSaysHowToMendIt(t *testing.T) {
	for line, want := range map[string]string{
		"Starting the broker...":  `printed "Starting the broker...", which is no answer`,
		`{"level": "info"}`:       "standard error",
		`{`:                       "one line of JSON",
		`{"id": 6}`:               "with the id 6, which no open question has",
		`{"id": "7"}`:             `with the id "7"`,
		`{"id": 7, "text": true}`: "wrong type",
	} {
		_, err := read[message]([]byte(line), 7)
		wantError(t, err, want)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("\ufeff{\"id\": 7, \"text\": \"a\"}\r\n")
	f.Add(`{"id": null}`)
	f.Fuzz(func(t *testing.T, line string) {
		if got, err := read[message]([]byte(line), 7); err == nil && got.ID != 7 {
			t.Errorf("%q was taken for an answer to question 7", line)
		}
	})
}

func TestURLMayComeUpLate(t *testing.T) {
	const text = "Łódź & <😀>"
	var calls atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		switch calls.Add(1) {
		case 1:
			panic(http.ErrAbortHandler)
		case 3:
			if strings.ContainsFunc(string(body), func(r rune) bool { return r > '~' }) || r.Header.Get("Mvpdsim-Url") != "http://mvpd.example.com" {
				t.Errorf("got %s with %v, want ASCII and the MVPD's URL", body, r.Header)
			}
			_ = json.NewEncoder(w).Encode(json.RawMessage(body))
		default:
			http.Error(w, "not now", http.StatusServiceUnavailable)
		}
	}))
	defer server.Close()
	adapter := open(t, Remote{URL: server.URL + "/?key=hunter2"})
	if got, err := ask(t.Context(), adapter, text); err != nil || got.Text != text {
		t.Errorf("got %v, %v", got, err)
	}
	_, err := ask(t.Context(), adapter, text)
	wantError(t, err, "HTTP status 503")
	server.Close()
	_, err = ask(t.Context(), adapter, text)
	wantError(t, err, "does not answer")
	if strings.Contains(err.Error(), "hunter2") {
		t.Errorf("the error shows the URL's query: %v", err)
	}
}

func TestNameHasNoSecret(t *testing.T) {
	for want, remote := range map[string]Remote{
		"node":                            {Command: []string{"/usr/bin/node", "adapter.js", "--key=hunter2"}},
		"http://broker.example.com/check": {URL: "http://me:hunter2@broker.example.com/check?key=hunter2"},
	} {
		if got := remote.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestStalledAdapterIsNamed(t *testing.T) {
	_, err := (&Call[message, message]{ID: 7, starting: new(atomic.Bool)}).Wait(t.Context(), time.Millisecond)
	wantError(t, err, "has not answered question 7")
}
