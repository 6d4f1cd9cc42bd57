package simulator_test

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
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
	"github.com/mvpdsim/mvpdsim/subscribers"
)

func TestSandboxesNeverSeeEachOther(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, tinyScenario)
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
	if list, err := sim.Client.MVPDs(t.Context()); err != nil || len(list[0].Changes) > 0 || len(journalEntries(t, sim.Client, client.Filter{})) > 0 {
		t.Errorf("the root was touched: %+v, %v", list, err)
	}
}

func workInSandbox(t *testing.T, root *client.Client, n int) {
	ctx, own, status, day := t.Context(), fmt.Sprint("own-", n), 400+n, time.Date(2040, 1, 1+n, 0, 0, 0, 0, time.UTC)
	sandbox, err := root.CreateSandbox(ctx, own, nil)
	mustSucceed(t, err)
	mvpd := sandbox.MVPD("Tiny")
	for range 2 {
		mustSucceed(t, mvpd.PutSubscriber(ctx, subscribers.Subscriber{ID: subscribers.ID(own), Packages: []string{"basic"}}))
		mustSucceed(t, mvpd.UpdateSubscriber(ctx, "alice", func(s *subscribers.Subscriber) { s.Name += own }))
		_, err := mvpd.AddFault(ctx, scenarios.Fault{Name: "once", First: 1, Fail: &scenarios.Failure{Kind: scenarios.FailHTTP, Status: status}})
		mustSucceed(t, err)
		wireCall(t, "POST", sandbox.URL()+"/_sim/clock", `{"freeze": true, "set": "`+day.Format(time.RFC3339)+`"}`).expect(t, 200)

		wireAsk(t, sandbox.URL(), subscribers.ID(own), "News").expect(t, status)
		expectReasons(t, "entitled", sandbox.URL(), subscribers.ID(own), "News")
		page, err := mvpd.Subscribers(ctx, client.Search{})
		if err != nil || page.Total != 3 || !slices.ContainsFunc(page.Subscribers, func(s client.Subscriber) bool { return s.Name == own }) {
			t.Fatalf("got %+v, %v", page, err)
		}
		entries := journalEntries(t, sandbox, client.Filter{})
		if len(entries) != 2 || string(entries[0].Subscriber) != own || !entries[1].Clock.Equal(day) {
			t.Fatalf("got %+v", entries)
		}
		mustSucceed(t, sandbox.Reset(ctx))
	}
	mustSucceed(t, root.DeleteSandbox(ctx, own))
}

func TestSandboxLife(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, tinyScenario, "minimal"), t.Context()
	mustSucceed(t, sim.MVPD.Fail(ctx, scenarios.FailHTTP))
	copied, err := sim.Client.CreateSandbox(ctx, "copied", nil)
	mustSucceed(t, err)
	expectReasons(t, "entitled", copied.URL(), "alice", "News")

	own, err := sim.Client.CreateSandbox(ctx, "own", []byte("{version: 1, mvpd: {id: Own}, subscribers: {id: zoe}}"))
	mustSucceed(t, err)
	mustSucceed(t, own.MVPD("Own").Delete(ctx))
	mustSucceed(t, own.Reset(ctx))
	expectReasons(t, "unknown-resource", sim.Client.Sandbox("own").URL(), "zoe", "News")
	list, err := sim.Client.Sandboxes(ctx)
	mustSucceed(t, err)
	if len(list) != 2 || fmt.Sprint(list[0].MVPDs, list[1].MVPDs) != "[Tiny MiniCable] [Own]" || list[1].URL != own.URL() ||
		time.Until(list[0].Expires) < 50*time.Minute || time.Until(list[0].Expires) > time.Hour {
		t.Errorf("got %+v", list)
	}

	_, err = sim.Client.CreateSandbox(ctx, "own", []byte("version: 2"))
	expectProblem(t, err, 422, "version")
	expectReasons(t, "unknown-resource", own.URL(), "zoe", "News")
	wireCall(t, "PUT", sim.URL+"/_sim/sandboxes/own", "").expect(t, 200)
	expectReasons(t, "unknown-subscriber", own.URL(), "zoe", "News")

	_, err = own.CreateSandbox(ctx, "inner", nil)
	expectProblem(t, err, 404, "do not nest")
	wireCall(t, "GET", own.URL()+"/sandbox/copied/healthz", "").expect(t, 404)
	for _, name := range []string{"a/b", "..", "a b", "é", strings.Repeat("x", 201)} {
		_, err = sim.Client.CreateSandbox(ctx, name, nil)
		expectProblem(t, err, 400, "A-Z")
	}

	mustSucceed(t, own.MVPD("Tiny").Fail(ctx, scenarios.FailHang))
	hung := wireAskLater(t, own.URL(), "alice")
	awaitLastEntry(t, own, true)
	mustSucceed(t, sim.Client.DeleteSandbox(ctx, "own"))
	if a := <-hung; a.err == nil {
		t.Errorf("the hung request got %+v", a)
	}
	expectProblem(t, own.Reset(ctx), 404, `no sandbox "own"`)
	expectProblem(t, sim.Client.DeleteSandbox(ctx, "own"), 404, `no sandbox "own"`)
	wireAsk(t, own.URL(), "alice", "News").expect(t, 404, "PUT /_sim/sandboxes")
}

func TestSandboxExpiresOnlyWhenIdle(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, SandboxIdle: 200 * time.Millisecond}), t.Context()
	// An open stream is use. On a busy machine the sandbox may expire before it opens.
	pollUntil(t, "a sandbox is in use", func() bool {
		busy, err := sim.Client.CreateSandbox(ctx, "busy", nil)
		mustSucceed(t, err)
		_, err = busy.Follow(ctx, client.Filter{})
		problem, refused := errors.AsType[*client.Problem](err)
		if !refused || problem.Status != http.StatusNotFound {
			mustSucceed(t, err)
		}
		return !refused
	})
	mustSucceed(t, sim.Client.Sandbox("busy").AdvanceClock(ctx, 48*time.Hour))
	idle, err := sim.Client.CreateSandbox(ctx, "idle", nil)
	mustSucceed(t, err)
	pollUntil(t, "the idle sandbox expires", func() bool {
		list, err := sim.Client.Sandboxes(ctx)
		mustSucceed(t, err)
		return len(list) < 2
	})
	wireCall(t, "GET", idle.URL()+"/healthz", "").expect(t, 404, "expires")
	wireCall(t, "GET", sim.URL+"/sandbox/busy/healthz", "").expect(t, 200)
}

func BenchmarkSandboxCopy(b *testing.B) {
	for _, count := range []int{10, 1_000_000} {
		b.Run(fmt.Sprint(count, " subscribers"), func(b *testing.B) {
			sim := simtest.Start(b, tinyScenario+fmt.Sprintf("generate: {count: %d}", count))
			for b.Loop() {
				_, err := sim.Client.CreateSandbox(b.Context(), "copy", nil)
				mustSucceed(b, err)
			}
		})
	}
}
