//go:build ci

package main

import (
	"os/exec"
	"strings"
	"testing"
)

// The figures of so short a run mean nothing: this shows only that each can be taken.
func TestEveryMeasureIsTaken(t *testing.T) {
	if _, err := exec.LookPath("wrk"); err != nil {
		t.Skip("the benchmark needs wrk")
	}
	var out strings.Builder
	b := &bench{out: &out, seconds: 1, rounds: 1, waiting: 20}
	if err := b.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	report := out.String()
	t.Log("\n" + report)
	if strings.Count(report, "÷") != 8 || strings.Contains(report, "NaN") {
		t.Errorf("want 8 figures:\n%s", report)
	}
}
