package limits

import (
	"context"
	"errors"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestTheWaitForATurnEndsWithTheClientOrTheProcess(t *testing.T) {
	l := New(unlogged)
	ended, end := context.WithCancel(t.Context())
	end()
	admit := func(client, running context.Context) (*Usage, error) {
		large := strings.NewReader(strings.Repeat("x", largeSize+1))
		usage := l.Begin(running, httptest.NewRecorder(), httptest.NewRequestWithContext(client, http.MethodPost, "/", large))
		if _, err := usage.ReadBody(nil); err != nil {
			t.Fatal(err)
		}
		return &usage, usage.Admit()
	}
	first, err := admit(ended, t.Context())
	if err != nil {
		t.Fatalf("a client that has only stopped sending did not get a free turn: %v", err)
	}
	for who, contexts := range map[string][2]context.Context{"client": {ended, t.Context()}, "process": {t.Context(), ended}} {
		if _, err := admit(contexts[0], contexts[1]); !errors.Is(err, ErrAbandoned) {
			t.Errorf("after the end of the %s: %v", who, err)
		}
	}
	first.Release()
	if _, err := admit(t.Context(), t.Context()); err != nil {
		t.Errorf("the turn was not given back: %v", err)
	}
}

func TestStoresGetWhatTheMemoryLimitLeaves(t *testing.T) {
	for limit, want := range map[int64]int64{128 << 20: 16 << 20, 410 << 20: 48 << 20, 1640 << 20: 660 << 20, math.MaxInt64: 4 << 30} {
		if got := storeBytes(limit); got != want {
			t.Errorf("a limit of %d MiB leaves %d MiB, want %d", limit>>20, got>>20, want>>20)
		}
	}
}
