package audit_test

import (
	"bytes"
	"log/slog"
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
	var got []string
	for _, f := range all.Findings {
		got = append(got, f.Sandbox+":"+string(f.Rule))
	}
	if want := []string{"ci:legacy-api", ":device-info", ":unknown-route"}; !slices.Equal(got, want) || all.AppCalls != 8 || all.LeftOut != 0 {
		t.Errorf("got %v of %d calls, want %v of 8", got, all.AppCalls, want)
	}
	testkit.Call(t, "GET", root.sim.URL()+"/_sim/findings?all=perhaps", "").Expect(t, 400, "neither true nor false")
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
