package exchange

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestLargeBodiesShareABudgetAndSmallOnesPass(t *testing.T) {
	var bodies Bodies
	large := strings.Repeat("x", maxBody)
	read := func(text string) (release func(), refusal *Refusal) {
		body, release, refusal := bodies.Read(httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "/", strings.NewReader(text)), nil)
		if refusal == nil && string(body) != text {
			t.Fatalf("read %d bytes of %d", len(body), len(text))
		}
		return release, refusal
	}
	var (
		releases []func()
		refused  *Refusal
	)
	for refused == nil && len(releases) <= maxHeld/maxBody+1 {
		release, refusal := read(large)
		releases, refused = append(releases, release), refusal
	}
	if refused == nil || refused.Status != http.StatusServiceUnavailable || len(releases) < maxHeld/maxBody/2 {
		t.Fatalf("after %d bodies: %+v", len(releases), refused)
	}
	if _, refusal := read("small"); refusal != nil {
		t.Errorf("a small body was refused: %+v", refusal)
	}
	for _, release := range releases {
		release()
	}
	if held := bodies.held.Load(); held != 0 {
		t.Errorf("%d bytes are still held", held)
	}
}
