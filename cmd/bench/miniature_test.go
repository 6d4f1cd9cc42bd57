//go:build ci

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
	if err := b.run([]string{"rate", "soap", "broker", "load", "start", "latency", "soak"}); err != nil {
		t.Fatal(err)
	}
	report := out.String()
	t.Log("\n" + report)
	if verdicts := strings.Count(report, " met ") + strings.Count(report, " MISSED "); verdicts != 28 || strings.Contains(report, "NaN") {
		t.Errorf("got %d verdicts, want 28:\n%s", verdicts, report)
	}
}
