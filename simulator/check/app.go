package check

import (
	"context"

	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/judge/app"
)

// AuditRules lists the rules that every simulator holds the calls of apps and brokers to.
func AuditRules() []Rule { return app.AuditRules() }

// RunAudit makes the verdict of "mvpdsim audit" from a simulator's findings. It asks the simulator for the requests that they cite.
func RunAudit(ctx context.Context, sim *client.Client, found client.Findings, options Options) (*Report, error) {
	return app.Audit(ctx, sim, found, options)
}
