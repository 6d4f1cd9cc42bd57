package judge

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/report"
)

var example = Check{
	Rules: []report.Rule{{ID: "kept", Level: report.Must}, {ID: "broken", Level: report.Should}, {ID: "idle", Level: report.Must}},
	Needs: map[report.RuleID]string{"idle": "It needs SAML."},
}

func playExample(r *Run) {
	r.Add(report.Case{ID: "kept/a", Rule: "kept", Status: report.Passed})
	r.Add(report.Case{ID: "broken/a", Rule: "broken", Status: report.Failed})
	r.Add(report.Case{ID: "broken/b", Rule: "broken", Status: report.Passed})
}

func TestLastLine(t *testing.T) {
	list := strings.Fields
	for _, c := range []struct {
		options report.Options
		want    string
	}{
		{report.Options{}, "PASSED: 2 passed, 1 failed, 1 skipped; the failures are known, or of should rules; rules not judged: idle"},
		{report.Options{Skip: list("idle"), FailOnShould: true}, "FAILED: 2 passed, 1 failed"},
		{report.Options{Only: list("kept")}, "PASSED: 1 passed"},
		{report.Options{Only: list("kept idle")}, "FAILED: 1 passed, 1 skipped; the rule idle was asked for and not judged (It needs SAML); rules not judged: idle"},
		{report.Options{Only: list("broken"), FailOnShould: true, Known: list("broken/a")}, "PASSED: 1 passed, 1 failed; the failures are known, or of should rules"},
		{report.Options{Only: list("broken"), FailOnShould: true, Known: list("broken")}, "PASSED: 1 passed, 1 failed; the failures are known, or of should rules"},
		{report.Options{Only: list("kept"), Known: list("kept/a")}, "FAILED: 1 passed; 1 listed as known to fail passed, and must come off the list"},
		{report.Options{Only: list("kept"), Known: list("kept")}, "FAILED: 1 passed; 1 listed as known to fail passed, and must come off the list"},
	} {
		got, err := Do(t.Context(), example, c.options, playExample)
		if err != nil || got.Summary() != c.want {
			t.Errorf("%+v: got %q, %v; want %q", c.options, got.Summary(), err, c.want)
		}
	}
}

func TestWrongNameGivesNoReport(t *testing.T) {
	for _, options := range []report.Options{{Only: []string{"kpt"}}, {Skip: []string{"kpt"}}, {Known: []string{"kpt/a"}}} {
		got, err := Do(t.Context(), example, options, playExample)
		if _, unknown := errors.AsType[*report.UnknownNameError](err); got != nil || !unknown {
			t.Errorf("%+v: got %v, %v", options, got, err)
		}
	}
}

func TestInterruptedRunFails(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	played := 0
	got, err := Do(ctx, example, report.Options{}, func(r *Run) {
		Each(r, make([]int, 100), 1, func(int) {
			played++
			cancel()
			playExample(r)
		})
	})
	if !errors.Is(err, ErrInterrupted) || got.Passed() || played != 1 {
		t.Errorf("got %s and %v, after %d items", got.Summary(), err, played)
	}
}

func TestErrorThatStopsTheRunIsMasked(t *testing.T) {
	cause := errors.New("no account has the token hunter2")
	got, err := Do(t.Context(), example, report.Options{}, func(r *Run) {
		r.Hide("hunter2")
		r.Must(cause)
	})
	if strings.Contains(err.Error()+got.Stopped, "hunter2") || !errors.Is(err, cause) {
		t.Errorf("got %q and %v", got.Stopped, err)
	}
}

func TestFindingOutsideACaseStopsTheRun(t *testing.T) {
	for name, stray := range map[string]func(*Run){
		"in the run": func(*Run) { SkipIf(true, "astray") },
		"in an item": func(r *Run) { Each(r, []int{1}, 1, func(int) { Want(false, "a case", "astray") }) },
	} {
		got, err := Do(t.Context(), example, report.Options{}, func(r *Run) {
			playExample(r)
			stray(r)
		})
		if err == nil || !strings.Contains(err.Error(), "astray") || got.Passed() {
			t.Errorf("%s: got %s, and %v", name, got.Summary(), err)
		}
	}
}

func TestOthersArePlayedWhileOneStandsAside(t *testing.T) {
	var played []string
	_, err := Do(t.Context(), example, report.Options{}, func(r *Run) {
		Each(r, []string{"waits", "ends", "stops", "is late"}, 1, func(item string) {
			defer func() { played = append(played, item) }()
			switch item {
			case "waits":
				r.StandAside(time.Hour)
			case "ends":
				return
			case "stops":
				r.Must(errors.New("first"))
			}
			t.Errorf("the item that %s went on", item)
		})
		t.Error("the run went on")
	})
	if got := strings.Join(played, ", "); got != "ends, stops, waits" || err == nil || err.Error() != "first" {
		t.Errorf("got %s, and %v", got, err)
	}
}

func TestAnEarlierItemGoesOnFirst(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var played []time.Duration
		_, err := Do(t.Context(), example, report.Options{}, func(r *Run) {
			Each(r, []time.Duration{2, 1, 3, 4}, 1, func(d time.Duration) {
				if d < 3 {
					r.StandAside(d)
				}
				r.Sleep(d)
				played = append(played, d)
			})
		})
		if !slices.Equal(played, []time.Duration{3, 2, 1, 4}) || err != nil {
			t.Errorf("got %v, and %v", played, err)
		}
	})
}
