package control_test

import (
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestClockDrivesRulesAndFaults(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, testkit.Tiny+`
rules: [{name: game, when: {from: 2090-01-01T19:00:00Z, until: 2090-01-01T22:00:00Z}, then: {decision: Deny}}]
faults: [{when: {from: 2090-01-02T00:00:00Z}, fail: http}]`), t.Context()
	kickoff := time.Date(2090, 1, 1, 19, 0, 0, 0, time.UTC)
	testkit.Must(t, sim.Client.FreezeClock(ctx, true))
	testkit.Must(t, sim.Client.SetClock(ctx, kickoff.Add(-time.Nanosecond)))
	testkit.ExpectReasons(t, "entitled", sim.URL, "alice", "News")
	testkit.Must(t, sim.Client.AdvanceClock(ctx, time.Nanosecond))
	testkit.ExpectReasons(t, "rule", sim.URL, "alice", "News")
	if entry := testkit.AwaitLastEntry(t, sim.Client, false); !entry.Clock.Equal(kickoff) || entry.Time.After(time.Now()) {
		t.Errorf("the entry has the time %v and the clock %v", entry.Time, entry.Clock)
	}
	if verdict, err := sim.MVPD.Decide(ctx, client.Question{Subscriber: "alice", Resource: "News"}); err != nil || verdict.Rule != "game" {
		t.Errorf("got %+v, %v", verdict, err)
	}
	testkit.Must(t, sim.Client.AdvanceClock(ctx, 3*time.Hour))
	testkit.ExpectReasons(t, "entitled", sim.URL, "alice", "News")
	testkit.Must(t, sim.Client.AdvanceClock(ctx, 2*time.Hour))
	testkit.Ask(t, sim.URL, "alice", "News").Expect(t, 503)
}

func TestClockChangesWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	clock := simtest.Start(t, testkit.Tiny).URL + "/_sim/clock"
	const state = `{"now":"2040-01-31T10:00:00Z","frozen":true}`
	testkit.Call(t, "POST", clock, `{"advance": "30d", "set": "2040-01-01T12:00:00+02:00", "freeze": true}`).Expect(t, 200, state)
	for body, detail := range map[string]string{
		`{}`:                                               "give advance, set or freeze",
		`{"freeze": false, "advance": "-1h"}`:              "not a duration",
		`{"freeze": false, "advance": 60}`:                 "advance: a JSON number does not fit here: write a string with a unit",
		`{"freeze": false, "set": "noon"}`:                 "set: write an RFC 3339 time",
		`{"freeze": "yes"}`:                                "write true or false",
		`{"freeze": false, "set": "9999-01-01T00:00:00Z"}`: "1970 and 9000",
		`{"frozen": false}`:                                "unknown key",
	} {
		testkit.Call(t, "POST", clock, body).Expect(t, 422, detail)
		testkit.Call(t, "GET", clock, "").Expect(t, 200, state)
	}
}
