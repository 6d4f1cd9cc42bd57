package restv2_test

import "testing"

func TestFaultsAndRulesMatchADevice(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for _, form := range []string{"xacml", "soap", "rest"} {
		a := inSandbox(t, tiny+`rules: [{when: {device: "Salón 100%*"}, then: {decision: Deny}}]
faults:
  - {when: {device: flaky}, fail: http}
  - {when: {device: old, endpoint: broker.profiles}, fail: {kind: error, code: internal_server_error}}
broker: {authorization: `+form+"}")
		a.login("alice").authorize("News", "permit")
		a.on("salón 100%\n2").login("alice").authorize("News", "authorization_denied_by_mvpd")
		a.on("flaky").login("alice").authorize("News", "network_received_error")
		a.on("old").get("profiles").has(500)
		a.get("profiles").has(200)
	}
}
