package check

import (
	"context"

	"github.com/mvpdsim/mvpdsim/internal/adapter"
	"github.com/mvpdsim/mvpdsim/internal/report"
)

type (
	// Rule is one thing that correct code does.
	Rule = report.Rule
	// Options pick the rules of a check, and say which failures fail it.
	Options = report.Options
	// Report is the verdict of a check: see its methods Passed, Summary, WriteText, WriteHTML and WriteJUnit.
	Report = report.Report
	// Remote is an adapter outside this process: a Command, with a Stderr, or a URL.
	Remote = adapter.Remote
)

// TB is what a check needs of a *testing.T. It keeps package testing out of programs that import this one.
type TB[T any] interface {
	Context() context.Context
	Run(name string, test func(T)) bool
	Helper()
	Log(args ...any)
	Error(args ...any)
	Skip(args ...any)
}

// asSubtests makes a subtest of each case of a run, and fails the test if the run failed.
func asSubtests[T TB[T]](t T, result *Report, err error) {
	t.Helper()
	if result == nil {
		t.Error(err)
		return
	}
	for _, c := range result.Cases {
		t.Run(string(c.ID), func(t T) {
			t.Helper()
			switch {
			case result.FailsRun(c):
				t.Error(result.Explain(c))
			case c.Status == report.Failed:
				t.Skip("This failure does not fail the check. " + result.Explain(c))
			case c.Status == report.Skipped:
				t.Skip(c.Detail)
			}
		})
	}
	switch {
	case err != nil:
		t.Error(err)
	case !result.Passed():
		t.Error(result.Summary())
	default:
		t.Log(result.Summary())
	}
}
