package paths_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

func covered(t *testing.T, coverage client.MVPDCoverage, id client.PathID) client.CoveredPath {
	t.Helper()
	i := slices.IndexFunc(coverage.Paths, func(path client.CoveredPath) bool { return path.ID == id })
	if i < 0 {
		t.Fatalf("%s has no path %s", coverage.MVPD, id)
	}
	return coverage.Paths[i]
}

// inSandbox returns a player for a new sandbox, with a scenario of its own or else the root's.
func (p *pathPlayer) inSandbox(name, scenario string) *pathPlayer {
	p.t.Helper()
	sandbox, err := p.Client.CreateSandbox(p.t.Context(), name, []byte(scenario))
	if err != nil {
		p.t.Fatal(err)
	}
	server, inner := *p.Server, *p
	server.URL, server.Client, inner.Server = sandbox.URL(), sandbox, &server
	server.MVPD = sandbox.MVPD(inner.coverageOf(client.CoverageQuery{}).MVPDs[0].MVPD)
	if inner.paths, err = server.MVPD.Paths(p.t.Context()); err != nil {
		p.t.Fatal(err)
	}
	return &inner
}

func TestAllAddsUpSandboxesAndResets(t *testing.T) {
	t.Parallel()
	root, ctx := newPathPlayer(t, appBase), t.Context()
	root.take(root.path("reason:entitled"))
	root.reset()
	root.take(root.path("reason:entitled"))
	copied := root.inSandbox("copy", "")
	copied.take(copied.path("reason:entitled"))
	copied.take(copied.path("reason:not-subscribed"))
	copied.paths = simulator.PathsOf(root.scenario, client.AppPaths)
	copied.takeAsApp(copied.path("profile:regular"))
	own := root.inSandbox("own", strings.Replace(appBase, "Mine", "Theirs", 1)+"faults: [{name: Down, fail: http}]")
	own.take(own.path("fault:Down"))

	if got := copied.coverageOf(client.CoverageQuery{}); got.LeftOut != 0 || covered(t, got.MVPDs[0], "reason:entitled").Elsewhere != 0 {
		t.Errorf("a sandbox's report tells of others: %+v", got)
	}
	if err := errors.Join(root.Client.DeleteSandbox(ctx, "copy"), root.Client.DeleteSandbox(ctx, "own")); err != nil {
		t.Fatal(err)
	}
	here := root.coverageOf(client.CoverageQuery{})
	if got := covered(t, here.MVPDs[0], "reason:entitled"); got.Count != 1 || got.Elsewhere != 2 || here.LeftOut != 1 || len(here.MVPDs) != 1 {
		t.Errorf("the root has %d, %d elsewhere, and leaves out %d scenarios", got.Count, got.Elsewhere, here.LeftOut)
	}
	all := root.coverageOf(client.CoverageQuery{All: true})
	if len(all.MVPDs) != 2 || all.MVPDs[1].MVPD != "Theirs" || all.LeftOut != 0 {
		t.Fatalf("all has %d scenarios, and leaves out %d", len(all.MVPDs), all.LeftOut)
	}
	forApp := root.coverageOf(client.CoverageQuery{All: true, Set: client.AppPaths, MVPD: "MINE"})
	for _, c := range []struct {
		of   client.MVPDCoverage
		id   client.PathID
		want int64
	}{
		{all.MVPDs[0], "reason:entitled", 3}, {all.MVPDs[0], "reason:not-subscribed", 1}, {all.MVPDs[1], "reason:entitled", 0},
		{all.MVPDs[1], "fault:Down", 1}, {forApp.MVPDs[0], "profile:regular", 1},
	} {
		if got := covered(t, c.of, c.id).Count; got != c.want {
			t.Errorf("%s: %s was taken %d times, want %d", c.of.MVPD, c.id, got, c.want)
		}
	}
}

func TestAllSaysThatItHadNoRoomForAnID(t *testing.T) {
	t.Parallel()
	const kept = 256
	root := newPathPlayer(t, appBase)
	for i := range kept {
		_, err := root.Client.CreateSandbox(t.Context(), "s", fmt.Appendf(nil, "version: 1\nmvpd: {id: M%d}", i))
		if err := errors.Join(err, root.Client.DeleteSandbox(t.Context(), "s")); err != nil {
			t.Fatal(err)
		}
	}
	if all := root.coverageOf(client.CoverageQuery{All: true}); len(all.MVPDs) != kept || all.LeftOut != 1 {
		t.Errorf("%d scenarios, %d left out", len(all.MVPDs), all.LeftOut)
	}
}

func TestOutcomesCountForTheirHostScenario(t *testing.T) {
	t.Parallel()
	p := newAppPlayer(t, "proxy", client.AppPaths)
	p.Server = keytest.Start(t, "minimal", "proxy")
	path := p.path("profile:regular")
	path.Setup[len(path.Setup)-1].Path = "/_sim/mvpds/PineHollowTV/logins"
	last := &path.HTTP[len(path.HTTP)-1]
	last.URL = strings.TrimSuffix(last.URL, "/CountrysideHub")
	p.takeAsApp(path)
	p.takeAsApp(p.path("logout:invalid"))
	p.takeAsApp(p.path("error:invalid_parameter_code"))
	coverage := p.coverageOf(client.CoverageQuery{Set: client.AppPaths})
	for id, want := range map[client.PathID]string{"profile:regular": "0 1", "logout:invalid": "0 1", "error:invalid_parameter_code": "1 1"} {
		if got := fmt.Sprint(covered(t, coverage.MVPDs[0], id).Count, covered(t, coverage.MVPDs[1], id).Count); got != want {
			t.Errorf("%s counts %s for the two scenarios, want %s", id, got, want)
		}
	}
}

func TestAnOutcomeThatTheAppCouldNotReadDoesNotCount(t *testing.T) {
	t.Parallel()
	p := newAppPlayer(t, appBase+"faults: [{when: {endpoint: broker.profiles}, fail: truncate}]", client.AppPaths)
	if _, body, err := p.unshared().converse(t.Context(), p.path("profile:none").HTTP); json.Valid(body) || len(body) == 0 || err != nil {
		t.Fatalf("the answer was not cut short: %s, %v", body, err)
	}
	if got := p.coverageOf(client.CoverageQuery{Set: client.AppPaths}); got.Taken != 0 {
		t.Errorf("%d paths were taken", got.Taken)
	}
}

func TestCoverageRefusesBadParameters(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, appBase)
	for target, want := range map[string]string{
		"/coverage?for=viewer": "neither app nor broker", "/coverage?all=yes": "neither true nor false", "/coverage?all=true&mvpd=Other": "no MVPD",
		"/mvpds/Mine/paths?all_errors=true": "goes with for=app",
	} {
		response, body, err := p.send(t.Context(), client.PathRequest{Method: http.MethodGet, URL: "/_sim" + target})
		if err != nil || response.StatusCode < http.StatusBadRequest || !strings.Contains(string(body), want) {
			t.Errorf("%s: %v %s", target, err, body)
		}
	}
}

func TestRequestsHaveAnAddressWhereThatChangesNoAnswer(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, "default")
	p.takeAll()
	findings, err := p.Client.AllFindings(t.Context())
	if err != nil || slices.ContainsFunc(findings.Findings, func(f client.Finding) bool { return f.Rule == "viewer-address" }) {
		t.Errorf("findings: %+v, %v", findings.Findings, err)
	}
	// Here only a request with no address is entitled.
	p = newPathPlayer(t, appBase+`rules: [{name: all, when: {ip: [0.0.0.0/0, "::/0"]}, then: {decision: Deny}}]`)
	if path := p.path("reason:entitled"); !path.Reachable || strings.Contains(path.Request, "ip-address") {
		t.Errorf("%+v", path)
	}
	p.takeAll()
}
