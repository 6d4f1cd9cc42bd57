// Package simtest runs a simulator inside a Go test, in the manner of [net/http/httptest].
package simtest

import (
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// Server is a simulator on a loopback port. It stops when its test ends.
type Server struct {
	// URL is the base URL, such as http://127.0.0.1:40123, with no final slash.
	URL string
	// Client controls the simulator, and MVPD its first scenario.
	Client *client.Client
	MVPD   *client.MVPD
}

// Start serves scenarios, each the name of a built-in one, a file, a folder, or inline YAML or JSON.
// With none it serves "default". An invalid scenario fails the test.
func Start(t testing.TB, sources ...string) *Server {
	t.Helper()
	var config simulator.Config
	for _, source := range sources {
		loaded, err := load(source)
		if err != nil {
			t.Fatalf("simtest: %v", err)
		}
		config.Scenarios = append(config.Scenarios, loaded...)
	}
	return StartWith(t, config)
}

// StartWith is [Start] with all of a simulator's settings.
func StartWith(t testing.TB, config simulator.Config) *Server {
	t.Helper()
	sim, err := simulator.New(config)
	if err != nil {
		t.Fatalf("simtest: %v", err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		sim.Close()
		t.Fatalf("simtest: %v", err)
	}
	server, transport := sim.Server(), &http.Transport{}
	// A closed server does not wait for its handlers, and one that logs to t after the test's end would panic.
	var serving sync.RWMutex
	server.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !serving.TryRLock() {
			panic(http.ErrAbortHandler)
		}
		defer serving.RUnlock()
		sim.ServeHTTP(w, r)
	})
	var listening sync.WaitGroup
	listening.Go(func() { _ = server.Serve(listener) }) // it returns when the server is closed
	t.Cleanup(func() {
		sim.Close()
		transport.CloseIdleConnections()
		_ = server.Close()
		listening.Wait()
		serving.Lock()
	})
	s := &Server{URL: "http://" + listener.Addr().String()}
	s.Client = client.New(s.URL, client.WithAdminToken(config.AdminToken), client.WithHTTPClient(&http.Client{Transport: transport}))
	s.MVPD = s.Client.MVPD(sim.Scenarios()[0].MVPD.ID)
	return s
}

func load(source string) (all []*scenarios.Scenario, err error) {
	if text, ok := text.InlineScenario(source); ok {
		scenario, err := scenarios.Loader{}.Read("inline scenario", strings.NewReader(text))
		return []*scenarios.Scenario{scenario}, err
	}
	paths, err := scenarios.Expand(source)
	for _, path := range paths {
		scenario, err := scenarios.Loader{}.Load(path)
		if err != nil {
			return nil, err
		}
		all = append(all, scenario)
	}
	return all, err
}
