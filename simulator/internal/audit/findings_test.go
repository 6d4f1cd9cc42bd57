package audit_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestAllOutlivesSandboxesResetsAndClearing(t *testing.T) {
	t.Parallel()
	root := start(t)
	root.control("PUT", "/sandboxes/ci", "")
	boxed := newApp(t, client.New(root.sim.URL()+"/sandbox/ci"))
	testkit.Call(t, "GET", boxed.sim.URL()+"/api/v1/checkauthn", "")
	if here, there := root.findings(), boxed.findings(); len(here.Findings) != 0 || here.LeftOut != 1 || len(there.Findings) != 1 || there.LeftOut != 0 {
		t.Errorf("the root has %+v, and the sandbox %+v", here, there)
	}
	root.control("DELETE", "/sandboxes/ci", "")

	root.with("X-Device-Info: ").profiles()
	root.configuration()
	root.configuration()
	testkit.Must(t, root.sim.ClearFindings(t.Context()))
	if found := root.findings(); len(found.Findings) != 0 || len(found.Judged) != 0 {
		t.Errorf("after DELETE: %+v", found)
	}
	root.configuration() // the two before it are forgotten
	root.call("GET", "/nothing", "")
	testkit.Must(t, root.sim.Reset(t.Context()))
	if found := root.findings(); len(found.Findings) != 0 || found.AppCalls != 0 || found.LeftOut != 3 {
		t.Errorf("after a reset: %+v", found)
	}

	all, err := root.sim.AllFindings(t.Context())
	testkit.Must(t, err)
	got := ruleIDs(all)
	if want := []string{"ci:legacy-api", ":device-info", ":unknown-route"}; !slices.Equal(got, want) || all.AppCalls != 8 || all.LeftOut != 0 {
		t.Errorf("got %v of %d calls, want %v of 8", got, all.AppCalls, want)
	}
	testkit.Call(t, "GET", root.sim.URL()+"/_sim/findings?all=perhaps", "").Expect(t, 400, "neither true nor false")
}

func ruleIDs(found client.Findings) (ids []string) {
	for _, f := range found.Findings {
		ids = append(ids, f.Sandbox+":"+string(f.Rule))
	}
	return ids
}

func (a *app) sandbox(name string) *app {
	a.control("PUT", "/sandboxes/"+name, "")
	return newApp(a.t, client.New(a.sim.URL()+"/sandbox/"+name))
}

func (a *app) expectSinceStart(want ...string) {
	a.t.Helper()
	found, err := a.sim.FindingsSinceStart(a.t.Context())
	if got := ruleIDs(found); err != nil || !slices.Equal(got, want) {
		a.t.Errorf("%s has %v, %v; want %v", a.sim.URL(), got, err, want)
	}
}

func TestASandboxKeepsItsOwnFindingsAcrossResets(t *testing.T) {
	t.Parallel()
	root := start(t)
	one, two := root.sandbox("one"), root.sandbox("two")
	one.call("GET", "/nothing", "")
	testkit.Must(t, one.sim.Reset(t.Context()))
	one.expectSinceStart("one:unknown-route")
	two.expectSinceStart()
	root.sandbox("one").expectSinceStart()
	root.expectSinceStart("one:unknown-route")
}

func TestAnExpectedFindingCountsNowhere(t *testing.T) {
	t.Parallel()
	root := start(t)
	one, two := root.sandbox("one"), root.sandbox("two")
	testkit.Must(t, one.sim.ExpectFinding(t.Context(), "unknown-route"))
	one.call("GET", "/nothing", "")
	one.with("X-Device-Info: ").profiles()
	two.call("GET", "/nothing", "")
	one.expectSinceStart("one:device-info")
	root.expectSinceStart("one:device-info", "two:unknown-route")

	testkit.ExpectProblem(t, two.sim.ExpectFinding(t.Context(), "unknown-route"), 409, "before the test breaks it")
	testkit.ExpectProblem(t, two.sim.ExpectFinding(t.Context(), "unknown"), 404, "there is no rule")
	testkit.Must(t, one.sim.Reset(t.Context()))
	one.call("GET", "/nothing", "")
	one.expectSinceStart("one:device-info", "one:unknown-route")
}

func TestOnlyExercisedRulesAreJudged(t *testing.T) {
	t.Parallel()
	a := start(t)
	var judged []client.AuditRuleID
	step := func(what string, want ...client.AuditRuleID) {
		t.Helper()
		before := judged
		judged = a.findings().Judged
		added := slices.DeleteFunc(slices.Clone(judged), func(id client.AuditRuleID) bool { return slices.Contains(before, id) })
		if !slices.Equal(added, want) {
			t.Errorf("%s exercised %v, want %v", what, added, want)
		}
	}
	step("registering", "bad-call", "sloppy-call", "device-details", "content-type", "legacy-api", "unknown-route")
	token := a.mediaToken()
	step("a permit", "device-info", "device-id")
	a.verify(token)
	step("a verification", "media-token-once")
	a.play("Cinema")
	step("a denial", "register-once", "token-reuse", "retry-action")
	poll := a.session()
	poll()
	step("a first poll")
	a.wait(3 * time.Second)
	poll()
	step("a second poll", "poll-interval")
	a.query()
	step("a query in the REST form", "viewer-address", "dropped-input")
}

func TestACallThatIsCutOffShowsNothing(t *testing.T) {
	t.Parallel()
	a := start(t)
	before := a.findings().AppCalls
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(a.sim.URL(), "http://"))
	testkit.Must(t, err)
	_, err = fmt.Fprintf(conn, "POST /api/v2/Demo/sessions HTTP/1.1\r\nHost: localhost\r\n%s\r\nContent-Length: 9\r\n\r\n", withInfo(""))
	testkit.Must(t, err)
	testkit.Must(t, conn.Close())
	testkit.Until(t, "it is recorded", func() bool {
		return len(testkit.Entries(t, a.sim, client.Filter{Endpoint: scenarios.EndpointSessions})) > 0
	})
	a.profiles()
	if found := a.findings(); len(found.Findings) > 0 || found.AppCalls != before+1 {
		t.Errorf("got %+v", found)
	}
}

func TestFindingsCarryNoSecret(t *testing.T) {
	t.Parallel()
	a := start(t)
	a.with("AP-Device-Identifier: Bearer hunter2").call("GET", "/profiles?key=hunter2", "")
	a.call("GET", "/nothing?key=hunter2", "")
	a.playWith("https://ann:hunter2@example.com/news?key=hunter2", 0, 0, 0)
	answer := testkit.Call(t, "GET", a.sim.URL()+"/_sim/findings", "").Expect(t, 200, "device-id", "unknown-route", "retry-action")
	if strings.Contains(answer.Body, "hunter2") {
		t.Error(answer.Body)
	}
}

func TestAFindingIsLoggedOnceAndNeedsNoJournal(t *testing.T) {
	t.Parallel()
	tiny, err := scenarios.Loader{}.Read("tiny", strings.NewReader(scenario))
	testkit.Must(t, err)
	var log bytes.Buffer
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn}))
	t.Run("serve", func(t *testing.T) {
		a := newApp(t, simtest.StartWith(t, simulator.Config{Scenarios: []*scenarios.Scenario{tiny}, Logger: logger, JournalSize: 1}).Client)
		a.playWith("Cinema", make([]time.Duration, 20)...)
		if found := a.findings().Findings; len(found) != 1 || found[0].Count != 18 || len(found[0].Entries) != 5 {
			t.Errorf("got %+v, want 18 breaches and 5 entries", found)
		}
	})
	if got := log.String(); strings.Count(got, "\n") != 1 || !strings.Contains(got, `level=WARN msg="audit finding" rule=retry-action`) {
		t.Errorf("the log is %q", got)
	}
}

func TestFindingsAreBoundedAndLoseNoBreach(t *testing.T) {
	t.Parallel()
	a := start(t)
	for range 110 {
		a.register()
		a.call("GET", "/"+strings.Repeat("x", 2000), "")
	}
	found := a.findings().Findings
	if last := found[len(found)-1]; len(found) != 101 || last.Client != "" || last.Count != 10 || len(last.Message) > 410 {
		t.Errorf("got %d findings, and the last is %+v", len(found), last)
	}
}
