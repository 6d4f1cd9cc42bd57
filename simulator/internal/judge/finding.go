package judge

import "github.com/mvpdsim/mvpdsim/internal/report"

// Finding is what one rule makes of what the client did. For a skip, Got says why. The zero value is no finding.
type Finding struct {
	Status      report.Status
	Wanted, Got string
}

// Passed is the finding of a rule that was kept.
var Passed = Finding{Status: report.Passed}

// Try calls a test, which passes unless [End] is called. So a case reads like a Go test, with no result or error to hand up.
func Try(test func()) (found Finding) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case Finding:
			found = cause
		default:
			panic(cause)
		}
	}()
	test()
	return Passed
}

// End leaves the innermost [Try] with a finding.
func End(found Finding) { panic(found) }

// Want ends a test with a failure, unless what it wants holds.
func Want(holds bool, wanted, got string) {
	if !holds {
		End(Finding{report.Failed, wanted, got})
	}
}

// SkipIf ends a test that cannot be judged.
func SkipIf(holds bool, why string) {
	if holds {
		End(Finding{Status: report.Skipped, Got: why})
	}
}

// Only ends a test with no finding, unless it applies.
func Only(applies bool) {
	if !applies {
		End(Finding{})
	}
}
