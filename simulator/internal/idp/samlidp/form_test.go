package samlidp_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

func TestLoginWithoutTheHiddenField(t *testing.T) {
	t.Parallel()
	sealer, _, certificate := logintest.Keys(t, "")
	sim := keytest.Start(t, logintest.Scenario("login: {service_providers: [{entity_id: '"+logintest.Provider+"', certificates: '"+certificate+"'}]}"))
	query, posted := samlSigned(t, sealer, logintest.AuthnRequest("", ""))
	posted.Set("RelayState", "a b")
	as := func(password string) url.Values { return url.Values{"username": {"alice"}, "password": {password}} }
	for binding, start := range map[string]func(*logintest.Agent) logintest.Page{
		"redirect": func(a *logintest.Agent) logintest.Page { return a.Get(sim.URL + "/saml/sso?" + query) },
		"post":     func(a *logintest.Agent) logintest.Page { return a.Post(sim.URL+"/saml/sso", posted) },
	} {
		agent := logintest.NewAgent(t)
		again := agent.Post(start(agent).Action, as("wrong"))
		page := agent.Post(again.Action, as("open-sesame"))
		if page.SAMLAnswer(t).Token() == "" || page.Hidden.Get("RelayState") != "a b" {
			t.Errorf("%s: %s", binding, page.Text())
		}
	}

	agent := logintest.NewAgent(t)
	form := agent.Send(http.MethodPost, sim.URL+"/oauth/authorize", "response_type=code&client_id=c&state=s&redirect_uri="+logintest.ACS)
	if back := agent.Post(form.Action, as("open-sesame")).Returned(); back.Get("code") == "" || back.Get("state") != "s" {
		t.Errorf("OAuth returned %v", back)
	}

	agent = logintest.NewAgent(t)
	form = agent.Post(sim.URL+"/saml/sso", posted)
	testkit.Must(t, sim.Client.Reset(t.Context()))
	logintest.WantRefusal(t, sim, agent.Post(form.Action, as("open-sesame")), "no such pending request")
	if agent.AsAlice(form).SAMLAnswer(t).Token() == "" {
		t.Error("the whole form did not outlast a reset")
	}
}

func TestLoginPageLeavesPlusSignsAlone(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	form := logintest.Post(logintest.AuthnRequest(`IsPassive="true"`, ""))
	form.Set("RelayState", `a+b"<&`)
	if page := logintest.NewAgent(t).Post(sim.URL+"/saml/sso", form); !strings.Contains(page.Source, `value="a+b&#34;&lt;&amp;"`) {
		t.Error(page.Source)
	}
}
