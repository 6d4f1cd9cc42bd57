package restv2_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// permitCounter is a writer that keeps nothing, and counts the answers that permit.
type permitCounter struct {
	header  http.Header
	permits int
}

func (w *permitCounter) Header() http.Header { return w.header }
func (*permitCounter) WriteHeader(int)       {}

func (w *permitCounter) Write(p []byte) (int, error) {
	w.permits += bytes.Count(p, []byte(`"authorized":true`))
	return len(p), nil
}

// BenchmarkUnsignedAuthorize is all that the simulator adds to net/http for a cached permit with signature: none.
func BenchmarkUnsignedAuthorize(b *testing.B) { benchmarkDecisions(b, "authorize") }

// BenchmarkPreauthorize is the same for a preauthorization, which asks the MVPD each time.
func BenchmarkPreauthorize(b *testing.B) { benchmarkDecisions(b, "preauthorize") }

func benchmarkDecisions(b *testing.B, purpose string) {
	b.Helper()
	sim, err := simulator.New(simulator.Config{})
	testkit.Must(b, err)
	defer sim.Close()
	var said struct {
		ID     string `json:"client_id"`
		Secret string `json:"client_secret"`
		Token  string `json:"access_token"`
	}
	call := func(method, path, body string) {
		answer, request := httptest.NewRecorder(), httptest.NewRequest(method, "http://127.0.0.1"+path, strings.NewReader(body))
		request.RemoteAddr = "127.0.0.1:1" // another machine would need the admin token
		sim.ServeHTTP(answer, request)
		if answer.Code >= http.StatusMultipleChoices {
			b.Fatal(answer.Body)
		}
		testkit.Must(b, json.Unmarshal(answer.Body.Bytes(), &said))
	}
	call("PATCH", "/_sim/mvpds/ExampleCable/broker", `{"media_token": {"signature": "none"}}`)
	call("POST", "/_sim/mvpds/ExampleCable/logins", `{"subscriber": "alice", "service_provider": "Demo", "device": "tv"}`)
	call("POST", "/o/client/register", `{"software_statement": "any"}`)
	call("POST", "/o/client/token", "grant_type=client_credentials&client_id="+said.ID+"&client_secret="+said.Secret)

	body, w := &strings.Reader{}, &permitCounter{header: http.Header{}}
	request, closer := httptest.NewRequest(http.MethodPost, "/api/v2/Demo/decisions/"+purpose+"/ExampleCable", nil), io.NopCloser(body)
	request.Header.Set("Authorization", "Bearer "+said.Token)
	request.Header.Set("AP-Device-Identifier", "fingerprint "+encode("tv"))
	request.Header.Set("Content-Type", "application/json")
	b.ReportAllocs()
	for b.Loop() {
		body.Reset(`{"resources":["NewsNow"]}`)
		request.Body, request.ContentLength = closer, body.Size()
		clear(w.header)
		sim.ServeHTTP(w, request)
	}
	if w.permits != b.N {
		b.Errorf("%d of %d calls were permitted", w.permits, b.N)
	}
}
