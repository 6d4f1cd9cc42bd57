package main

import (
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

// The figures of so short a run mean nothing: this shows only that each can be taken.
func TestEveryMeasureIsTaken(t *testing.T) {
	if _, err := exec.LookPath("wrk"); err != nil || runtime.GOOS != "linux" {
		t.Skip("the benchmark needs Linux and wrk")
	}
	var out strings.Builder
	b := &bench{ctx: t.Context(), out: &out, length: time.Second, rounds: 1, soak: 2 * time.Second, shrink: 100}
	if err := b.run([]string{"rate", "soap", "load", "start", "latency", "soak"}); err != nil {
		t.Fatal(err)
	}
	report := out.String()
	if verdicts := strings.Count(report, " met ") + strings.Count(report, " MISSED "); verdicts != 26 || strings.Contains(report, "NaN") {
		t.Errorf("got %d verdicts, want 26:\n%s", verdicts, report)
	}
}

func TestAMissedTargetIsCounted(t *testing.T) {
	var out strings.Builder
	b := &bench{out: &out}
	b.report("a", 0.55, atLeast(0.55), "")
	b.report("b", 1.03, within(2), "")
	b.report("c", 401, atMost(400), "")
	b.report("d", 9, target{}, "")
	if b.missed != 2 || strings.Count(out.String(), "MISSED") != 2 {
		t.Errorf("%d missed in\n%s", b.missed, &out)
	}
}
