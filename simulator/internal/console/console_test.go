package console_test

import (
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func get(t *testing.T, url, etag string) (status int, header http.Header) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	testkit.Must(t, err)
	request.Header.Set("If-None-Match", etag)
	response, err := http.DefaultTransport.RoundTrip(request)
	testkit.Must(t, err)
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	testkit.Must(t, err)
	return response.StatusCode, response.Header
}

func TestFilesAreServedUnderAStrictPolicy(t *testing.T) {
	sim := simtest.Start(t)
	testkit.Must(t, sim.MVPD.Fail(t.Context(), scenarios.FailReset))
	assets, err := os.ReadDir("assets")
	testkit.Must(t, err)
	types := map[string]string{"/": "text/html"}
	for _, asset := range assets {
		types["/console/"+asset.Name()] = "text/javascript"
		if strings.HasSuffix(asset.Name(), ".css") {
			types["/console/"+asset.Name()] = "text/css"
		}
	}
	for path, want := range types {
		status, header := get(t, sim.URL+path, "")
		policy := header.Get("Content-Security-Policy")
		if status != http.StatusOK || !strings.HasPrefix(header.Get("Content-Type"), want) || strings.Contains(policy, "unsafe") ||
			!strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") {
			t.Errorf("%s: %d %v", path, status, header)
		}
		if status, _ := get(t, sim.URL+path, header.Get("ETag")); status != http.StatusNotModified {
			t.Errorf("%s again: %d, want 304", path, status)
		}
	}
	for _, path := range []string{"/console/none.js", "/console/..%2Findex.html"} {
		if status, _ := get(t, sim.URL+path, ""); status != http.StatusNotFound {
			t.Errorf("%s: %d, want 404", path, status)
		}
	}
	journal, err := sim.Client.Journal(t.Context(), client.Filter{})
	if err != nil || len(journal.Entries) > 0 {
		t.Errorf("the journal has %d entries (%v), want none", len(journal.Entries), err)
	}
	// No route takes this one, so it comes last: the journal shows it.
	testkit.Call(t, "GET", sim.URL+"/console/", "").Expect(t, http.StatusNotFound)
}

func TestASandboxGainsItsSlashByARelativeRedirect(t *testing.T) {
	sandbox, err := simtest.Start(t).Client.CreateSandbox(t.Context(), "mine", nil)
	testkit.Must(t, err)
	if status, header := get(t, sandbox.URL(), ""); status != http.StatusFound || header.Get("Location") != "./mine/" {
		t.Errorf("%d to %q, want 302 to ./mine/", status, header.Get("Location"))
	}
}
