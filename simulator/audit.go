package simulator

import (
	"github.com/mvpdsim/mvpdsim/simulator/client"
	"github.com/mvpdsim/mvpdsim/simulator/internal/audit"
)

// AuditRules lists the rules that every simulator holds its apps and brokers to.
func AuditRules() []client.AuditRule { return audit.Rules() }
