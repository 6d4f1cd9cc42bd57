package paths_test

import (
	"errors"
	"net/http"
	"slices"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestCoverageLastsUntilAResetOrAReload(t *testing.T) {
	t.Parallel()
	const text = pathsLineup + "faults: [{name: slow, latency: 1ms}]"
	p, ctx := newPathPlayer(t, text), t.Context()
	expect := func(after string, err error, taken int) {
		t.Helper()
		if got := p.coverage(); err != nil || got.Taken != taken || got.Reachable != len(p.reachable()) {
			t.Errorf("after %s: %+v, %v; want %d of %d", after, got.Score, err, taken, len(p.reachable()))
		}
	}
	_, err := p.MVPD.Decide(ctx, client.Question{Subscriber: "nobody", Resource: "Home"})
	expect("decide", err, 0)
	p.take(p.path("fault:slow"))
	const faultReasonAndObligations = 4
	expect("a request", nil, faultReasonAndObligations)
	expect("clearing the faults", p.MVPD.ClearFaults(ctx), faultReasonAndObligations)
	expect("clearing the journal", p.Client.ClearJournal(ctx), faultReasonAndObligations)
	expect("a reload", p.MVPD.Put(ctx, []byte(text)), 0)
	p.take(p.path("fault:slow"))
	expect("a reset", p.Client.Reset(ctx), 0)
}

func TestCoverageCountsOnlyWhatTheClientGot(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, pathsLineup+"faults: [{name: first, fail: http}, {name: second, fail: empty}, {name: slow, latency: 1ms}]")
	request := client.PathRequest{Method: http.MethodPost, URL: "/xacml", Body: p.path("reason:entitled").Request}
	if _, _, err := p.send(t.Context(), request); err != nil {
		t.Fatal(err)
	}
	for id, want := range map[client.PathID]int64{"fault:first": 1, "fault:second": 0, "fault:slow": 1, "reason:entitled": 0} {
		if got := p.count(id); got != want {
			t.Errorf("%s was taken %d times, want %d", id, got, want)
		}
	}
}

func TestCoverageFollowsChanges(t *testing.T) {
	t.Parallel()
	p := newPathPlayer(t, pathsLineup)
	if err := errors.Join(p.MVPD.DeleteSubscriber(t.Context(), "off"), p.MVPD.Fail(t.Context(), scenarios.FailEmpty)); err != nil {
		t.Fatal(err)
	}
	if missed := p.coverage().Missed; slices.Contains(missed, "reason:account-inactive") || !slices.Contains(missed, "fault:fault-1") {
		t.Errorf("missed: %v", missed)
	}
}

func TestCoverageOfSeveralMVPDs(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, "minimal", pathsLineup+"faults: [{endpoint: broker.register, fail: http}]")
	all, err := sim.Client.Coverage(t.Context())
	if err != nil || len(all.MVPDs) != 2 || all.Reachable != all.MVPDs[0].Reachable+all.MVPDs[1].Reachable {
		t.Fatalf("all: %+v, %v", all.Score, err)
	}
	if slices.Contains(all.MVPDs[1].Missed, "fault:fault-1") {
		t.Error("registration takes its faults from the first scenario, yet the second's is missed")
	}
	if one, err := sim.Client.MVPD("odd").Coverage(t.Context()); err != nil || len(one.MVPDs) != 1 || one.MVPDs[0].MVPD != "Odd" {
		t.Errorf("one: %+v, %v", one.Score, err)
	}
	_, err = sim.Client.MVPD("Other").Coverage(t.Context())
	if problem, ok := errors.AsType[*client.Problem](err); !ok || problem.Status != http.StatusNotFound {
		t.Errorf("an unknown MVPD: %v", err)
	}
}
