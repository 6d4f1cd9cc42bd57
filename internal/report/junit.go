package report

import (
	"io"

	"github.com/mvpdsim/mvpdsim/internal/junit"
	"github.com/mvpdsim/mvpdsim/internal/text"
)

// WriteJUnit writes the report as one suite, which fails exactly when the run does. So a failure that the
// run tolerates is written as skipped, with its explanation.
func (r *Report) WriteJUnit(w io.Writer) error {
	suite := junit.Suite{Name: r.Title, Started: r.Started}
	for _, c := range r.Cases {
		test := junit.Case{Name: text.Printable(string(c.ID)), Class: string(c.Rule), Time: junit.Seconds(c.Took)}
		detail := text.Printable(c.Detail)
		switch {
		case c.Known && c.Status == Passed:
			test.Failure = &junit.Problem{Message: knownButPassed}
		case r.FailsRun(c):
			test.Failure = &junit.Problem{Message: detail, Text: r.Explain(c)}
		case c.Status == Failed:
			test.Skipped, test.Output = &junit.Problem{Message: "failed, which does not fail the run: " + detail}, r.Explain(c)
		case c.Status == Skipped:
			test.Skipped = &junit.Problem{Message: detail}
		}
		suite.Cases = append(suite.Cases, test)
	}
	if r.Stopped != "" || r.counts().judged() == 0 {
		problem := &junit.Problem{Message: r.Summary(), Text: r.Stopped}
		suite.Cases = append(suite.Cases, junit.Case{Name: "the run reaches a verdict", Class: "run", Error: problem})
	}
	return junit.Write(w, suite)
}
