package limits

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestLargeBodiesShareABudgetAndSmallOnesPass(t *testing.T) {
	bodies := New(unlogged)
	large := strings.Repeat("x", largestBody)
	read := func(text string) (release func(), refusal *Refusal) {
		usage := bodies.Begin(t.Context(), httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", strings.NewReader(text)))
		body, err := usage.ReadBody(nil)
		refusal, _ = errors.AsType[*Refusal](err)
		if refusal == nil && string(body) != text {
			t.Fatalf("read %d bytes of %d", len(body), len(text))
		}
		return usage.Release, refusal
	}
	var (
		releases []func()
		refused  *Refusal
	)
	for refused == nil && len(releases) <= allBodies/largestBody+1 {
		release, refusal := read(large)
		releases, refused = append(releases, release), refusal
	}
	if refused == nil || refused.Status != http.StatusServiceUnavailable || len(releases) < allBodies/largestBody/2 {
		t.Fatalf("after %d bodies: %+v", len(releases), refused)
	}
	if _, refusal := read("small"); refusal != nil {
		t.Errorf("a small body was refused: %+v", refusal)
	}
	for _, release := range releases {
		release()
	}
	if held := bodies.bodyBytes.Load(); held != 0 {
		t.Errorf("%d bytes are still held", held)
	}
}
