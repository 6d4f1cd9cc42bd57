package check

import "github.com/mvpdsim/mvpdsim/internal/report"

// finding is what one rule makes of one answer. For a skip, got says why.
type finding struct {
	status      report.Status
	wanted, got string
	// uncertain marks what a correct broker may also show, after its own timeout or with an open circuit breaker.
	uncertain bool
	// late marks a question that the check itself asked too late to learn anything.
	late bool
}

func passed() finding { return finding{status: report.Passed} }

func failed(wanted, got string) finding {
	return finding{status: report.Failed, wanted: wanted, got: got}
}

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

// PDPRules lists the rules that a PDP is held to.
func PDPRules() []Rule { return plainRules(pdpRules()) }

const contextNamespace = "urn:oasis:names:tc:xacml:2.0:context:schema:os"
