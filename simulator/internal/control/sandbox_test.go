package control_test

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestSandboxesNeverSeeEachOther(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, testkit.Tiny)
	var tests sync.WaitGroup
	for n := range 200 {
		// Unlike t.Parallel, this is not held to the number of processors.
		tests.Go(func() { t.Run(fmt.Sprint(n), func(t *testing.T) { workInSandbox(t, sim.Client, n) }) })
	}
	for range 20 {
		if err := sim.Client.Reset(t.Context()); err != nil {
			t.Error(err)
		}
	}
	tests.Wait()
	if list, err := sim.Client.MVPDs(t.Context()); err != nil || len(list[0].Changes) > 0 || len(testkit.Entries(t, sim.Client, client.Filter{})) > 0 {
		t.Errorf("the root was touched: %+v, %v", list, err)
	}
}

func workInSandbox(t *testing.T, root *client.Client, n int) {
	ctx, own, status, day := t.Context(), fmt.Sprint("own-", n), 400+n, time.Date(2040, 1, 1+n, 0, 0, 0, 0, time.UTC)
	sandbox, err := root.CreateSandbox(ctx, own, nil)
	testkit.Must(t, err)
	mvpd := sandbox.MVPD("Tiny")
	for range 2 {
		testkit.Must(t, mvpd.PutSubscriber(ctx, subscribers.Subscriber{ID: subscribers.ID(own), Packages: []string{"basic"}}))
		testkit.Must(t, mvpd.UpdateSubscriber(ctx, "alice", func(s *subscribers.Subscriber) { s.Name += own }))
		_, err := mvpd.AddFault(ctx, scenarios.Fault{Name: "once", First: 1, Fail: &scenarios.Failure{Kind: scenarios.FailHTTP, Status: status}})
		testkit.Must(t, err)
		testkit.Call(t, "POST", sandbox.URL()+"/_sim/clock", `{"freeze": true, "set": "`+day.Format(time.RFC3339)+`"}`).Expect(t, 200)

		testkit.Ask(t, sandbox.URL(), subscribers.ID(own), "News").Expect(t, status)
		testkit.ExpectReasons(t, "entitled", sandbox.URL(), subscribers.ID(own), "News")
		page, err := mvpd.Subscribers(ctx, client.Search{})
		if err != nil || page.Total != 3 || !slices.ContainsFunc(page.Subscribers, func(s client.Subscriber) bool { return s.Name == own }) {
			t.Fatalf("got %+v, %v", page, err)
		}
		entries := testkit.Entries(t, sandbox, client.Filter{})
		if len(entries) != 2 || string(entries[0].Subscriber) != own || !entries[1].Clock.Equal(day) {
			t.Fatalf("got %+v", entries)
		}
		testkit.Must(t, sandbox.Reset(ctx))
	}
	testkit.Must(t, root.DeleteSandbox(ctx, own))
}

func TestSandboxLife(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny, "minimal"), t.Context()
	testkit.Must(t, sim.MVPD.Fail(ctx, scenarios.FailHTTP))
	copied, err := sim.Client.CreateSandbox(ctx, "copied", nil)
	testkit.Must(t, err)
	testkit.ExpectReasons(t, "entitled", copied.URL(), "alice", "News")

	own, err := sim.Client.CreateSandbox(ctx, "own", []byte("{version: 1, mvpd: {id: Own}, subscribers: {id: zoe}}"))
	testkit.Must(t, err)
	testkit.Must(t, own.MVPD("Own").Delete(ctx))
	testkit.Must(t, own.Reset(ctx))
	testkit.ExpectReasons(t, "unknown-resource", sim.Client.Sandbox("own").URL(), "zoe", "News")
	list, err := sim.Client.Sandboxes(ctx)
	testkit.Must(t, err)
	if len(list) != 2 || fmt.Sprint(list[0].MVPDs, list[1].MVPDs) != "[Tiny MiniCable] [Own]" || list[1].URL != own.URL() ||
		time.Until(list[0].Expires) < 50*time.Minute || time.Until(list[0].Expires) > time.Hour {
		t.Errorf("got %+v", list)
	}

	_, err = sim.Client.CreateSandbox(ctx, "own", []byte("version: 2"))
	testkit.ExpectProblem(t, err, 422, "version")
	testkit.ExpectReasons(t, "unknown-resource", own.URL(), "zoe", "News")
	testkit.Call(t, "PUT", sim.URL+"/_sim/sandboxes/own", "").Expect(t, 200)
	testkit.ExpectReasons(t, "unknown-subscriber", own.URL(), "zoe", "News")

	_, err = own.CreateSandbox(ctx, "inner", nil)
	testkit.ExpectProblem(t, err, 404, "do not nest")
	testkit.Call(t, "GET", own.URL()+"/sandbox/copied/healthz", "").Expect(t, 404)
	for _, name := range []string{"a/b", "..", "a b", "é", strings.Repeat("x", 201)} {
		_, err = sim.Client.CreateSandbox(ctx, name, nil)
		testkit.ExpectProblem(t, err, 400, "A-Z")
	}

	testkit.Must(t, own.MVPD("Tiny").Fail(ctx, scenarios.FailHang))
	hung := testkit.AskLater(t, own.URL(), "alice")
	testkit.AwaitLastEntry(t, own, true)
	testkit.Must(t, sim.Client.DeleteSandbox(ctx, "own"))
	if a := <-hung; a.Err == nil {
		t.Errorf("the hung request got %+v", a)
	}
	testkit.ExpectProblem(t, own.Reset(ctx), 404, `no sandbox "own"`)
	testkit.ExpectProblem(t, sim.Client.DeleteSandbox(ctx, "own"), 404, `no sandbox "own"`)
	testkit.Ask(t, own.URL(), "alice", "News").Expect(t, 404, "PUT /_sim/sandboxes")
}

func TestSandboxExpiresOnlyWhenIdle(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, SandboxIdle: 200 * time.Millisecond}), t.Context()
	// An open stream is use. On a busy machine the sandbox may expire before it opens.
	testkit.Until(t, "a sandbox is in use", func() bool {
		busy, err := sim.Client.CreateSandbox(ctx, "busy", nil)
		testkit.Must(t, err)
		_, err = busy.Follow(ctx, client.Filter{})
		problem, refused := errors.AsType[*client.Problem](err)
		if !refused || problem.Status != http.StatusNotFound {
			testkit.Must(t, err)
		}
		return !refused
	})
	testkit.Must(t, sim.Client.Sandbox("busy").AdvanceClock(ctx, 48*time.Hour))
	idle, err := sim.Client.CreateSandbox(ctx, "idle", nil)
	testkit.Must(t, err)
	testkit.Until(t, "the idle sandbox expires", func() bool {
		list, err := sim.Client.Sandboxes(ctx)
		testkit.Must(t, err)
		return len(list) < 2
	})
	testkit.Call(t, "GET", idle.URL()+"/healthz", "").Expect(t, 404, "expires")
	testkit.Call(t, "GET", sim.URL+"/sandbox/busy/healthz", "").Expect(t, 200)
}

func BenchmarkSandboxCopy(b *testing.B) {
	for _, count := range []int{10, 1_000_000} {
		b.Run(fmt.Sprint(count, " subscribers"), func(b *testing.B) {
			sim := simtest.Start(b, testkit.Tiny+fmt.Sprintf("generate: {count: %d}", count))
			for b.Loop() {
				_, err := sim.Client.CreateSandbox(b.Context(), "copy", nil)
				testkit.Must(b, err)
			}
		})
	}
}
