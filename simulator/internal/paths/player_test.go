package paths_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/paths"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// pathPlayer takes paths as a user's table test would.
type pathPlayer struct {
	*simtest.Server
	t        *testing.T
	scenario *scenarios.Scenario
	paths    []client.Path
	// transport follows no redirect.
	transport *http.Transport
}

func newPathPlayer(t *testing.T, source string) *pathPlayer {
	t.Helper()
	scenario, err := scenarios.Loader{}.Read("inline", strings.NewReader(paths.AsWritten(t, source)))
	if !strings.Contains(source, "\n") {
		scenario, err = scenarios.Loader{}.Load(source)
	}
	if err != nil {
		t.Fatal(err)
	}
	config := simulator.Config{Scenarios: []*scenarios.Scenario{scenario}, JournalSize: 2, KeysDir: keytest.Dir(t)}
	p := &pathPlayer{simtest.StartWith(t, config), t, scenario, simulator.Paths(scenario), &http.Transport{}}
	t.Cleanup(p.transport.CloseIdleConnections)
	return p
}

func (p *pathPlayer) reachable() []client.Path {
	return slices.DeleteFunc(slices.Clone(p.paths), func(path client.Path) bool { return !path.Reachable })
}

func (p *pathPlayer) path(id client.PathID) client.Path {
	p.t.Helper()
	i := slices.IndexFunc(p.paths, func(path client.Path) bool { return path.ID == id })
	if i < 0 {
		p.t.Fatalf("there is no path %s", id)
	}
	return p.paths[i]
}

func (p *pathPlayer) coverage() client.MVPDCoverage {
	p.t.Helper()
	coverage, err := p.MVPD.Coverage(p.t.Context())
	if err != nil {
		p.t.Fatal(err)
	}
	return coverage.MVPDs[0]
}

// count reads no more of the coverage than it needs, since every path that is taken asks twice.
func (p *pathPlayer) count(id client.PathID) int64 {
	p.t.Helper()
	_, body, err := p.send(p.t.Context(), client.PathRequest{Method: http.MethodGet, URL: "/_sim/coverage?mvpd=" + string(p.MVPD.ID())})
	testkit.Must(p.t, err)
	name, err := json.Marshal(id)
	testkit.Must(p.t, err)
	var path client.CoveredPath
	start := bytes.Index(body, append([]byte(`{"path":`), name...))
	if start < 0 {
		p.t.Fatalf("the coverage has no path %s: %.300s", id, body)
	}
	testkit.Must(p.t, json.NewDecoder(bytes.NewReader(body[start:])).Decode(&path))
	return path.Count
}

func (p *pathPlayer) reset() {
	p.t.Helper()
	if err := p.Client.Reset(p.t.Context()); err != nil {
		p.t.Fatal(err)
	}
}

// unshared returns a player for requests that a fault breaks. On a shared connection they would be sent again.
func (p *pathPlayer) unshared() *pathPlayer {
	alone := *p
	alone.transport = &http.Transport{DisableKeepAlives: true}
	return &alone
}

func (p *pathPlayer) send(ctx context.Context, r client.PathRequest) (*http.Response, []byte, error) {
	request, err := http.NewRequestWithContext(ctx, r.Method, p.URL+r.URL, strings.NewReader(r.Body))
	if err != nil {
		return nil, nil, err
	}
	for name, value := range r.Headers {
		request.Header.Set(name, value)
	}
	response, err := p.transport.RoundTrip(request)
	if err != nil {
		return nil, nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return response, body, err
}

func (p *pathPlayer) take(path client.Path) {
	p.t.Helper()
	if atPDP := path.Endpoint == scenarios.EndpointAuthz; path.Endpoint == "" || atPDP != (path.Request != "") || atPDP != (path.HTTP == nil) {
		p.t.Errorf("%s: the endpoint %q does not say what to send: %+v", path.ID, path.Endpoint, path)
	}
	p.setUp(path)
	before := p.count(path.ID)
	ctx, hangUp := context.WithCancel(p.t.Context())
	defer hangUp()
	done := make(chan error, 1)
	go func() { done <- p.request(ctx, path) }()
	endless := path.Failure == scenarios.FailHang
	for endless && len(done) == 0 && p.count(path.ID) == before {
		time.Sleep(time.Millisecond)
	}
	if endless {
		hangUp()
	}
	if err := <-done; err != nil && !endless {
		p.t.Errorf("%s: %v\n%s", path.ID, err, path.Request)
	}
	if p.count(path.ID) == before {
		p.t.Errorf("%s was not counted: %+v", path.ID, path)
	}
}

func (p *pathPlayer) setUp(path client.Path) {
	p.t.Helper()
	for _, call := range path.Setup {
		response, body, err := p.send(p.t.Context(), client.PathRequest{Method: call.Method, URL: call.Path, Body: p.hurried(call)})
		if err != nil || response.StatusCode >= http.StatusMultipleChoices {
			p.t.Fatalf("%s: %s %s: %v %s", path.ID, call.Method, call.Path, err, body)
		}
	}
}

// hurried returns a call's body, with a fault's delay cut short, since delays are not the subject here.
func (p *pathPlayer) hurried(call client.SetupCall) string {
	var fault scenarios.Fault
	if json.Unmarshal(call.Body, &fault) != nil || fault.Latency == nil && (fault.Fail == nil || fault.Fail.Rate == 0) {
		return string(call.Body)
	}
	if fault.Latency != nil {
		fault.Latency = &scenarios.Latency{Fixed: scenarios.Duration(time.Millisecond)}
	}
	if fault.Fail != nil && fault.Fail.Rate > 0 {
		fault.Fail.Rate = 1_000_000
	}
	body, err := json.Marshal(fault)
	if err != nil {
		p.t.Fatal(err)
	}
	return string(body)
}

func (p *pathPlayer) request(ctx context.Context, path client.Path) error {
	if path.Failure != "" {
		p = p.unshared()
	}
	if path.HTTP != nil {
		_, _, err := p.converse(ctx, path.HTTP)
		return err
	}
	var got struct {
		decision    scenarios.Decision
		reason      scenarios.Reason
		obligations []scenarios.ObligationID
	}
	response, body, err := p.send(ctx, client.PathRequest{Method: http.MethodPost, URL: "/xacml", Body: path.Request})
	if results, unreadable := xacml.ReadResponse(body); err == nil && unreadable == nil && len(results) == 1 && response.StatusCode == http.StatusOK {
		got.decision, got.reason = results[0].Decision, scenarios.Reason(response.Header.Get("Mvpdsim-Reason"))
		for _, obligation := range results[0].Obligations {
			got.obligations = append(got.obligations, obligation.ID)
		}
	}
	if got.decision != path.Decision || got.reason != path.Reason || !slices.Equal(got.obligations, path.Obligations) {
		return fmt.Errorf("got %v, want %s %s %v", got, path.Decision, path.Reason, path.Obligations)
	}
	return nil
}

// converse returns the last answer, which is nil when none came.
func (p *pathPlayer) converse(ctx context.Context, requests []client.PathRequest) (response *http.Response, body []byte, err error) {
	var kept []string
	for i, r := range requests {
		fill := strings.NewReplacer(kept...).Replace
		filled := client.PathRequest{Method: r.Method, URL: fill(r.URL), Body: fill(r.Body), Headers: map[string]string{}}
		for name, value := range r.Headers {
			filled.Headers[name] = fill(value)
		}
		response, body, err = p.send(ctx, filled)
		if err != nil && i < len(requests)-1 {
			return nil, nil, err
		}
		if strings.HasPrefix(r.URL, "/_sim/") && response.StatusCode >= http.StatusMultipleChoices {
			return nil, nil, fmt.Errorf("%s: %s", r.URL, body)
		}
		for _, name := range r.Keep {
			var values map[string]json.RawMessage
			location, _ := url.Parse(response.Header.Get("Location"))
			value := location.Query().Get(name)
			if value == "" && (json.Unmarshal(body, &values) != nil || json.Unmarshal(values[name], &value) != nil) {
				return nil, nil, fmt.Errorf("%s %s: no %s in %s %s", r.Method, r.URL, name, response.Status, body)
			}
			kept = slices.Insert(kept, 0, "{"+name+"}", value) // a replacer takes the first that matches
		}
	}
	return response, body, nil
}

// takeAll takes the reachable paths in order, backwards, and each on a fresh simulator.
func (p *pathPlayer) takeAll() {
	p.t.Helper()
	paths := p.reachable()
	for _, path := range paths {
		p.take(path)
	}
	if got := p.coverage(); got.Percent != 100 || got.Taken != len(paths) || len(got.Missed) > 0 {
		p.t.Errorf("coverage is %+v of %d paths; missed %v", got.Score, len(paths), got.Missed)
	}
	for _, path := range slices.Backward(paths) {
		p.take(path)
	}
	for _, path := range paths {
		p.reset()
		p.take(path)
	}
}
