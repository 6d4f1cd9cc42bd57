// Package check judges a broker or a PDP by asking it questions. A Go test calls [Broker].
//
// [Rules], [RunBroker] and [RunPDP] are low-level: they serve the command mvpdsim, and their types are internal to
// this module. They are no part of the supported API.
package check

import "github.com/mvpdsim/mvpdsim/internal/report"

// Rules lists the rules of the two checks.
// It is low-level: see the package's doc.
func Rules() (broker, pdp []report.Rule) { return brokerRules(), plainRules(pdpRules()) }
