package script_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

// The first line after header is line 10.
const header = `version: 1
mvpd: {id: TestCable}
channels: {News: {}, Films: {rating: PG}, Local: {in_home_only: true}}
packages: {basic: {channels: [News, Local]}, premium: {includes: basic, channels: Films}}
subscribers:
  - {id: ann, packages: premium, max_tv_rating: TV-14, home_networks: 192.0.2.0/24}
  - {id: bob, packages: basic, username: robert, password: "s3cret &=<"}
rules: [{name: rival, when: {requestor: Rival}, then: {decision: Deny, message: No contract.}}]
permit: {ttl: 2h}
`

func read(t *testing.T, text string) *scenarios.Scenario {
	t.Helper()
	scenario, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(text))
	if err != nil {
		t.Fatal(err)
	}
	return scenario
}

// sharingKey plays in a sandbox of a simulator that has the tests' signing key. One of the script's own would make a key.
func sharingKey(t *testing.T) script.Player {
	t.Helper()
	return script.Player{URL: keytest.Start(t, "minimal").URL, Sandbox: "test"}
}

func play(t *testing.T, player script.Player, scenario *scenarios.Scenario) (script.Report, string) {
	t.Helper()
	var story strings.Builder
	player.Story = &story
	report, err := player.Play(t.Context(), scenario)
	if err != nil {
		t.Fatalf("%v\n%s", err, &story)
	}
	return report, story.String()
}

func mustPass(t *testing.T, player script.Player, scenario *scenarios.Scenario) string {
	t.Helper()
	report, story := play(t, player, scenario)
	if len(report.Mismatches) > 0 {
		t.Errorf("the script fails:\n%s", story)
	}
	return story
}

// mustFail takes the start of each mismatch.
func mustFail(t *testing.T, scenario *scenarios.Scenario, want ...string) {
	t.Helper()
	report, story := play(t, script.Player{}, scenario)
	if len(report.Mismatches) != len(want) {
		t.Fatalf("%d mismatches, want %d:\n%s", len(report.Mismatches), len(want), story)
	}
	for i, mismatch := range report.Mismatches {
		if !strings.HasPrefix(mismatch.String(), want[i]) || !strings.Contains(story, "✗ "+want[i]) {
			t.Errorf("got  %s\nwant %s", mismatch, want[i])
		}
	}
}
