package simulator_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func TestLoginWithoutTheHiddenField(t *testing.T) {
	t.Parallel()
	sealer, _, certificate := samlKeys(t, "")
	sim := simtest.Start(t, loginScenario("login: {service_providers: [{entity_id: '"+samlProvider+"', certificates: '"+certificate+"'}]}"))
	query, posted := samlSigned(t, sealer, samlAuthnRequest("", ""))
	posted.Set("RelayState", "a b")
	as := func(password string) url.Values { return url.Values{"username": {"alice"}, "password": {password}} }
	for binding, start := range map[string]func(*loginAgent) loginPage{
		"redirect": func(a *loginAgent) loginPage { return a.get(sim.URL + "/saml/sso?" + query) },
		"post":     func(a *loginAgent) loginPage { return a.post(sim.URL+"/saml/sso", posted) },
	} {
		agent := newLoginAgent(t)
		again := agent.post(start(agent).action, as("wrong"))
		page := agent.post(again.action, as("open-sesame"))
		if page.samlAnswer(t).token() == "" || page.hidden.Get("RelayState") != "a b" {
			t.Errorf("%s: %s", binding, page.text())
		}
	}

	agent := newLoginAgent(t)
	form := agent.send(http.MethodPost, sim.URL+"/oauth/authorize", "response_type=code&client_id=c&state=s&redirect_uri="+samlACS)
	if back := agent.post(form.action, as("open-sesame")).returned(); back.Get("code") == "" || back.Get("state") != "s" {
		t.Errorf("OAuth returned %v", back)
	}

	agent = newLoginAgent(t)
	form = agent.post(sim.URL+"/saml/sso", posted)
	loginStep(t, sim.Client.Reset(t.Context()))
	wantLoginRefusal(t, sim, agent.post(form.action, as("open-sesame")), "no such pending request")
	if agent.asAlice(form).samlAnswer(t).token() == "" {
		t.Error("the whole form did not outlast a reset")
	}
}

func TestLoginPageLeavesPlusSignsAlone(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, loginScenario(""))
	form := samlPost(samlAuthnRequest(`IsPassive="true"`, ""))
	form.Set("RelayState", `a+b"<&`)
	if page := newLoginAgent(t).post(sim.URL+"/saml/sso", form); !strings.Contains(page.source, `value="a+b&#34;&lt;&amp;"`) {
		t.Error(page.source)
	}
}
