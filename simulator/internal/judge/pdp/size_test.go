//go:build ci

package pdp

import (
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/internal/sheettest"
	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// plan returns the questions about a scenario, and what they leave out, without asking any.
func plan(t testing.TB, scenario *scenarios.Scenario, now time.Time) (questions []question, notChecked []string) {
	result, err := judge.Do(t.Context(), judge.Check{Rules: Rules()}, report.Options{}, func(run *judge.Run) {
		questions = (&check{Run: run, scenario: scenario}).plan(now)
	})
	testkit.Must(t, err)
	return questions, result.NotChecked
}

func TestALargeProviderTakesUnder40000Questions(t *testing.T) {
	t.Parallel()
	size := sheettest.Size{Channels: 300, Accounts: 10_000, Games: 100}
	path, err := sheettest.Write(t.TempDir(), size)
	testkit.Must(t, err)
	scenario, err := scenarios.Loader{}.Load(path)
	testkit.Must(t, err)
	for name, now := range map[string]time.Time{"before the season": sheettest.Opening().AddDate(0, 0, -1), "during six games": sheettest.Opening()} {
		questions, notChecked := plan(t, scenario, now)
		accounts := map[string]bool{}
		for _, q := range questions {
			accounts[string(q.subject)] = true
		}
		total := len(questions) + overlapping + mostAskedAgain
		t.Logf("%s: %d questions", name, total)
		if total >= 40_000 || len(accounts) < size.Accounts || strings.Contains(strings.Join(notChecked, ""), "its bound") {
			t.Errorf("%s: %d questions about %d accounts; not checked: %q", name, total, len(accounts), notChecked)
		}
	}
}

func BenchmarkPlanForALargeProvider(b *testing.B) {
	path, err := sheettest.Write(b.TempDir(), sheettest.Size{Channels: 300, Accounts: 10_000, Games: 100})
	testkit.Must(b, err)
	scenario, err := scenarios.Loader{}.Load(path)
	testkit.Must(b, err)
	for b.Loop() {
		plan(b, scenario, sheettest.Opening())
	}
}
