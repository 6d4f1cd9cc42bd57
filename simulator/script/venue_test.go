package script_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator"
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/script"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// Each step leaves something behind that would fail a second play.
const untidy = header + `faults: {first: 1, fail: reset}
script:
- {authorize: {subscriber: bob, resource: Films}, expect: {failure: reset}}
- {authorize: {subscriber: bob, resource: Films}, expect: {decision: Deny}}
- change: {subscriber: bob, packages: premium}
- {authorize: {subscriber: bob, resource: Films}, expect: {decision: Permit}}
- login: bob
- logout: bob
- advance: 400d
- add_fault: {name: down, fail: http}
`

func TestARunningSimulatorGivesTheSameResultTwice(t *testing.T) {
	t.Parallel()
	sim := simtest.StartWith(t, simulator.Config{Sources: []string{"minimal"}, AdminToken: "open sesame"})
	player, scenario := script.Player{URL: sim.URL + "/", AdminToken: "open sesame"}, read(t, untidy)
	for _, note := range []string{"which now also serves TestCable", "has replaced TestCable"} {
		if story := mustPass(t, player, scenario); !strings.Contains(story, note) {
			t.Errorf("the story does not say %q:\n%s", note, story)
		}
	}
	journal, err := sim.Client.Journal(t.Context(), client.Filter{MVPD: "TestCable", Endpoint: scenarios.EndpointAuthz})
	if err != nil || len(journal.Entries) != 6 {
		t.Errorf("the journal has %d of the 6 questions: %v", len(journal.Entries), err)
	}
	if served, err := sim.Client.MVPDs(t.Context()); err != nil || served[0].ID != "MiniCable" {
		t.Errorf("the simulator serves %v: %v", served, err)
	}
	player.AdminToken = ""
	if _, err := player.Play(t.Context(), scenario); err == nil || !strings.Contains(err.Error(), "401") {
		t.Errorf("without the token: %v", err)
	}
}

func TestASandboxLeavesTheRootAlone(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, "minimal")
	mustPass(t, script.Player{URL: sim.URL, Sandbox: "talk"}, read(t, untidy))
	served, _ := sim.Client.MVPDs(t.Context())
	root, _ := sim.Client.Journal(t.Context(), client.Filter{})
	inside, err := sim.Client.Sandbox("talk").Journal(t.Context(), client.Filter{})
	if err != nil || len(served) != 1 || len(root.Entries) != 0 || len(inside.Entries) != 3 {
		t.Errorf("the root has %d scenarios and %d entries, the sandbox %d entries: %v", len(served), len(root.Entries), len(inside.Entries), err)
	}
}

func TestAnInterruptedPlayPutsTheClockBack(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, "minimal")
	if err := sim.Client.AdvanceClock(t.Context(), 48*time.Hour); err != nil {
		t.Fatal(err)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	entries, err := sim.Client.Follow(ctx, client.Filter{})
	if err != nil {
		t.Fatal(err)
	}
	go entries(func(client.Entry, error) bool {
		interrupt() // the question hangs
		return false
	})
	_, err = script.Player{URL: sim.URL}.Play(ctx, read(t, header+`script:
- advance: 400d
- add_fault: {fail: hang}
- {authorize: {subscriber: bob, resource: News}, timeout: 1h}
`))
	if !errors.Is(err, context.Canceled) || !strings.HasPrefix(err.Error(), "s.yaml:13: ") {
		t.Errorf("got %v", err)
	}
	clock, err := sim.Client.Clock(t.Context())
	if ahead := time.Until(clock.Now).Round(time.Hour); err != nil || clock.Frozen || ahead != 48*time.Hour {
		t.Errorf("the clock is %s ahead, frozen: %v: %v", ahead, clock.Frozen, err)
	}
}

func TestAScenarioWithoutAScriptIsAnError(t *testing.T) {
	t.Parallel()
	if _, err := (script.Player{}).Play(t.Context(), read(t, header)); !errors.Is(err, script.ErrNoScript) {
		t.Errorf("got %v", err)
	}
}

func TestItsOwnSandboxLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, header)
	other, err := sim.Client.CreateSandbox(t.Context(), "other", nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, live := range []*client.Client{sim.Client, other} {
		mustPass(t, script.Player{URL: live.URL(), OwnSandbox: true}, read(t, untidy))
		faults, _ := live.MVPD("TestCable").Faults(t.Context())
		if sandboxes, err := sim.Client.Sandboxes(t.Context()); err != nil || len(sandboxes) != 1 || len(faults) != 0 {
			t.Errorf("%s has the faults %v, and the sandboxes are %v: %v", live.URL(), faults, sandboxes, err)
		}
	}
}
