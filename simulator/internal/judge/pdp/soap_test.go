//go:build ci

package pdp_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// It takes thousands of RSA signatures.
func TestOurPDPPassesForEveryBuiltinOverSOAP(t *testing.T) {
	t.Parallel()
	checkEveryBuiltin(t, scenarios.AuthorizeSOAP)
}
