//go:build ci

package e2e

import (
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
	"github.com/mvpdsim/mvpdsim/simulator/check"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
)

const webapp = "../../examples/webapp/"

// correctVariants have, between them, each way to be right both on and off.
var correctVariants = []string{"code", "redirect no-preauthorize", "code no-preauthorize no-retries reauthorize", "redirect reauthorize", "redirect no-retries"}

func needNode(tb testing.TB) {
	tb.Helper()
	if _, err := exec.LookPath("node"); err != nil {
		tb.Skip("the example app needs node")
	}
}

// checkWebapp returns the report as text too.
func checkWebapp(tb testing.TB, config check.AppConfig, variants string) (*check.Report, string) {
	tb.Helper()
	var text, stderr strings.Builder
	config.FailOnShould, config.KeysDir = true, keytest.Dir(tb)
	command := append([]string{"node", webapp + "adapter.js"}, strings.Fields(variants)...)
	result, err := check.RunApp(tb.Context(), config, check.Remote{Command: command, Stderr: &stderr})
	if result == nil {
		tb.Fatal(err)
	}
	if err := result.WriteText(&text); err != nil {
		tb.Fatal(err)
	}
	return result, text.String() + stderr.String()
}

// together runs subtests all at once, whatever -parallel says, since they mostly wait.
func together(t *testing.T, names []string, test func(t *testing.T, name string)) {
	var all sync.WaitGroup
	for _, name := range names {
		all.Go(func() { t.Run(name, func(t *testing.T) { test(t, name) }) })
	}
	all.Wait()
}

func TestWebappVariantsRaiseNoFalseAlarm(t *testing.T) {
	t.Parallel()
	needNode(t)
	together(t, append(correctVariants, "redirect bug=preauthorize-each-press"), func(t *testing.T, variants string) {
		result, text := checkWebapp(t, check.AppConfig{MVPD: "Acme_Cable"}, variants)
		// A rule of the audit is skipped if the app lacks the feature. The check's own cases have a slash, and must all be judged.
		skipped := slices.ContainsFunc(result.Cases, func(c report.Case) bool { return c.Status == report.Skipped && strings.Contains(string(c.ID), "/") })
		if !result.Passed() || skipped {
			t.Error(text)
		}
		// What the check excuses or never causes does not pass.
		for _, rule := range []report.RuleID{"preauthorize-cache", "configuration-cache", "poll-stop"} {
			if !slices.ContainsFunc(result.Cases, func(c report.Case) bool { return c.Rule == rule && c.Status == report.Skipped }) {
				t.Errorf("%s is not skipped", rule)
			}
		}
		t.Log(result.Summary())
	})
}

func TestWebappBugsFailTheRulesThatNameThem(t *testing.T) {
	t.Parallel()
	needNode(t)
	bugs := []string{
		"fail-closed/slow", "fail-closed/outage", "fail-closed/over-budget", "authorize/own-resource", "logout/next-viewer",
		"login-ended/denied", "login-ended/unfinished", "login-ended/unfinished-by-code", "stay-signed-in/after-refusal",
	}
	for _, rule := range check.AppRules() {
		if rule.ID != "pass-identity" { // neither the app nor the check has a pass
			bugs = append(bugs, string(rule.ID))
		}
	}
	together(t, bugs, func(t *testing.T, bug string) {
		rule, _, _ := strings.Cut(bug, "/")
		variants := "bug=" + bug
		id, byCode := strings.CutSuffix(bug, "-by-code")
		if !byCode && !strings.HasPrefix(rule, "poll-") {
			variants += " redirect" // it spares the wait for a poll
		}
		result, text := checkWebapp(t, check.AppConfig{Only: []string{rule}, Timeout: 20 * time.Second}, variants)
		caught := func(c report.Case) bool { return result.FailsRun(c) && strings.HasPrefix(string(c.ID), id) }
		if result.Stopped != "" || !slices.ContainsFunc(result.Cases, caught) {
			t.Error(text)
		}
	})
}

// BenchmarkCheckApp is a whole run on the example app, which polls every 3 seconds.
func BenchmarkCheckApp(b *testing.B) {
	needNode(b)
	for b.Loop() {
		if result, text := checkWebapp(b, check.AppConfig{}, "code"); !result.Passed() {
			b.Fatal(text)
		}
	}
}
