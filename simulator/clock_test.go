package simulator_test

import (
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestClockDrivesRulesAndFaults(t *testing.T) {
	t.Parallel()
	sim, ctx := simtest.Start(t, tinyScenario+`
rules: [{name: game, when: {from: 2090-01-01T19:00:00Z, until: 2090-01-01T22:00:00Z}, then: {decision: Deny}}]
faults: [{when: {from: 2090-01-02T00:00:00Z}, fail: http}]`), t.Context()
	kickoff := time.Date(2090, 1, 1, 19, 0, 0, 0, time.UTC)
	mustSucceed(t, sim.Client.FreezeClock(ctx, true))
	mustSucceed(t, sim.Client.SetClock(ctx, kickoff.Add(-time.Nanosecond)))
	expectReasons(t, "entitled", sim.URL, "alice", "News")
	mustSucceed(t, sim.Client.AdvanceClock(ctx, time.Nanosecond))
	expectReasons(t, "rule", sim.URL, "alice", "News")
	if entry := awaitLastEntry(t, sim.Client, false); !entry.Clock.Equal(kickoff) || entry.Time.After(time.Now()) {
		t.Errorf("the entry has the time %v and the clock %v", entry.Time, entry.Clock)
	}
	if verdict, err := sim.MVPD.Decide(ctx, client.Question{Subscriber: "alice", Resource: "News"}); err != nil || verdict.Rule != "game" {
		t.Errorf("got %+v, %v", verdict, err)
	}
	mustSucceed(t, sim.Client.AdvanceClock(ctx, 3*time.Hour))
	expectReasons(t, "entitled", sim.URL, "alice", "News")
	mustSucceed(t, sim.Client.AdvanceClock(ctx, 2*time.Hour))
	wireAsk(t, sim.URL, "alice", "News").expect(t, 503)
}

func TestClockChangesWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	clock := simtest.Start(t, tinyScenario).URL + "/_sim/clock"
	const state = `{"now":"2040-01-31T10:00:00Z","frozen":true}`
	wireCall(t, "POST", clock, `{"advance": "30d", "set": "2040-01-01T12:00:00+02:00", "freeze": true}`).expect(t, 200, state)
	for body, detail := range map[string]string{
		`{}`:                                               "give advance, set or freeze",
		`{"freeze": false, "advance": "-1h"}`:              "not a duration",
		`{"freeze": false, "advance": 60}`:                 "advance: a JSON number does not fit here: write a string with a unit",
		`{"freeze": false, "set": "noon"}`:                 "set: write an RFC 3339 time",
		`{"freeze": "yes"}`:                                "write true or false",
		`{"freeze": false, "set": "9999-01-01T00:00:00Z"}`: "1970 and 9000",
		`{"frozen": false}`:                                "unknown key",
	} {
		wireCall(t, "POST", clock, body).expect(t, 422, detail)
		wireCall(t, "GET", clock, "").expect(t, 200, state)
	}
}
