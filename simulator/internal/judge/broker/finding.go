package broker

import "github.com/mvpdsim/mvpdsim/internal/report"

// finding is what one rule makes of one answer. For a skip, got says why.
type finding struct {
	status      report.Status
	wanted, got string
	// uncertain marks what a correct broker may also show, after its own timeout or with an open circuit breaker.
	uncertain bool
	// late marks a question from which a busy machine has let the check learn nothing.
	late bool
}

func passed() finding { return finding{status: report.Passed} }

func failed(wanted, got string) finding {
	return finding{status: report.Failed, wanted: wanted, got: got}
}

func skipped(why string) finding { return finding{status: report.Skipped, got: why} }

const tooSlow = "the machine was too busy to keep time"

func tooLate() finding { return finding{status: report.Skipped, got: tooSlow, late: true} }

func judged(holds bool, wanted, got string) finding {
	if holds {
		return passed()
	}
	return failed(wanted, got)
}

// unlessDisturbed marks a failure as uncertain.
func (f finding) unlessDisturbed() finding {
	f.uncertain = f.status != report.Passed
	return f
}
