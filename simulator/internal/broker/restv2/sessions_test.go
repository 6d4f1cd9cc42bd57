package restv2_test

import (
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/client"
)

// noted checks the journal's note on the latest call to an endpoint.
func (a *app) noted(endpoint scenarios.Endpoint, want string) {
	a.t.Helper()
	entries := a.journal(client.Filter{Endpoint: endpoint})
	same(a.t, "the journal's note", entries[len(entries)-1].Note, want)
}

func TestTheMVPDLearnsWhoseLoginItIs(t *testing.T) {
	t.Parallel()
	inSandbox := sandboxes(t)
	for _, protocol := range []string{"saml", "oauth"} {
		a := inSandbox(t, tiny+"faults: [{when: {requestor: Demo}, fail: login-failed}]\nbroker: {timeout: 1m, login: "+protocol+"}")
		a.signIn("alice").get("profiles").has(200, noProfiles)
		a.sp = "Rival"
		a.signIn("alice").get("profiles").has(200, `"regular"`)
	}
}

func TestASemicolonInAParameterNeedsNoEscape(t *testing.T) {
	t.Parallel()
	const back = appPage + ";step=2"
	a := start(t, tiny).login("alice")
	started := decode[session](a.call("POST", "sessions", "redirectUrl="+back).has(200))
	a.get("sessions/"+started.Code).has(200, `"redirectUrl":"`+back+`"`)
	a.get("logout/Tiny?redirectUrl="+back).has(200, `"actionName":"logout"`)
}

func TestTheJournalSaysWhyASessionIsIncomplete(t *testing.T) {
	t.Parallel()
	a := start(t, tiny)
	a.call("POST", "sessions", complete).has(200, `"resume"`)
	a.noted(scenarios.EndpointSessions, "The session lacks mvpd.")
	a.call("POST", "sessions", `{"mvpd":"Tiny"}`).has(200, `"resume"`)
	a.noted(scenarios.EndpointSessions, "The session lacks mvpd, domain, redirectUrl. The body is JSON, and this call takes a form.")
}
