package check

import (
	"context"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge/pdp"
)

// PDPConfig has the settings that "mvpdsim check pdp" has as flags. Only URL is needed.
type PDPConfig = pdp.Config

// DefaultMaxQuestions is how many questions a PDP is asked at most, unless [PDPConfig] says otherwise.
const DefaultMaxQuestions = pdp.DefaultMaxQuestions

// ErrNoCertificate is the error of a check over SOAP that has no certificate, and does not skip the rule signature.
var ErrNoCertificate = pdp.ErrNoCertificate

// PDPRules lists the rules that a PDP is held to.
func PDPRules() []Rule { return pdp.Rules() }

// RunPDP compares a PDP with a scenario. A report that comes with an error is that of a run that stopped early.
func RunPDP(ctx context.Context, scenario *scenarios.Scenario, config PDPConfig, options Options) (*Report, error) {
	return pdp.Run(ctx, scenario, config, options)
}
