package fault_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/script"
)

func TestOurBrokerReadsOddAnswersAndRefusesBrokenOnes(t *testing.T) {
	t.Parallel()
	right := []string{"reordered"}
	for _, spelling := range scenarios.Spellings() {
		right = append(right, "{kind: unusual, spelling: "+string(spelling)+"}")
	}
	for form, broken := range map[string][]string{
		"xacml": {"soap-fault", "wrong-status"},
		"rest":  {"soap-fault", "wrong-status"},
		"soap":  {"soap-fault", "{kind: soap-fault, status: 200}", "wrong-status", "tampered", "saml-status"},
	} {
		t.Run(form, func(t *testing.T) {
			t.Parallel()
			text := testkit.Tiny + "broker: {cache: false, timeout: 1m, authorization: " + form + "}\nscript:\n- login: {subscriber: bob, via: broker}\n"
			const step = "- add_fault: {fail: %s}\n- {%s: {subscriber: bob, resource: %s, via: broker}, expect: {%s}}\n- clear_fault: '*'\n"
			for _, fail := range right {
				text += fmt.Sprintf(step, fail, "preauthorize", "[News, Cinema]", "decision: [Permit, Deny], reason: [entitled, not-subscribed]")
				text += fmt.Sprintf(step, fail, "authorize", "Cinema", "error: authorization_denied_by_mvpd, obligations: [upgrade]")
			}
			for _, fail := range broken {
				text += fmt.Sprintf(step, fail, "authorize", "News", "error: network_received_error")
			}
			scenario, err := scenarios.Loader{}.Read("inline", strings.NewReader(text))
			testkit.Must(t, err)
			report, err := script.Player{}.Play(t.Context(), scenario)
			if err != nil || len(report.Mismatches) > 0 {
				t.Errorf("got %v, %v", err, report.Mismatches)
			}
		})
	}
}
