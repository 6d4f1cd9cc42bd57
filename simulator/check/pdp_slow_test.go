//go:build ci

package check_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
)

// It takes thousands of RSA signatures.
func TestOurPDPSignsEveryAnswerOfTheDefaultScenario(t *testing.T) {
	t.Parallel()
	scenario, err := scenarios.Loader{}.Load("default")
	testkit.Must(t, err)
	if failed, text := failedPDPRules(t, servePDP(t, scenario, scenarios.AuthorizeSOAP)); failed != "" {
		t.Error(text)
	}
}
