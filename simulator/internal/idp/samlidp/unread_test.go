package samlidp_test

import (
	"strings"
	"testing"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func subjectNamed(name string) string {
	return `<saml:Subject><saml:NameID>` + name + `</saml:NameID></saml:Subject>`
}

// wantLogin logs alice in, and checks the entry's only departure, or that it has none.
func wantLogin(t *testing.T, sim *simtest.Server, attributes, children, departure string) {
	t.Helper()
	agent := logintest.NewAgent(t)
	token := agent.AsAlice(agent.SignOn(sim.URL, attributes, children)).SAMLAnswer(t).Token()
	got := logintest.LastEntry(t, sim).Departures
	if token == "" || len(got) != min(1, len(departure)) || !strings.Contains(strings.Join(got, ""), departure) {
		t.Errorf("%s%s: the token is %q and the departures are %q, want %q", attributes, children, token, got, departure)
	}
}

func TestUnreadPartsOfALoginAreListed(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario("dialect: {strict: true}"))
	for children, want := range map[string]string{
		`<saml:Conditions NotOnOrAfter="2001-01-01T00:00:00Z"/>`: `"Conditions"`,
		`<samlp:Extensions><a/></samlp:Extensions>`:              `"Extensions"`,
		`<Odd/><Odd/>`: `"Odd"`,
		`<samlp:Scoping><samlp:RequesterID>A</samlp:RequesterID></samlp:Scoping>`:                                         "",
		`<samlp:Scoping><samlp:RequesterID>A</samlp:RequesterID><samlp:RequesterID>B</samlp:RequesterID></samlp:Scoping>`: `RequesterID "B"`,
	} {
		wantLogin(t, sim, `ProviderName="Example"`, children, want)
	}
	wantLogin(t, sim, `AttributeConsumingServiceIndex="2"`, "", "AttributeConsumingServiceIndex")
}

func TestTheEndOfALogoutRequestIsRead(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	logout := logintest.Message("LogoutRequest", logintest.Provider, `NotOnOrAfter="2999-01-01T00:00:00Z"`, "<saml:NameID>alice</saml:NameID>")
	logintest.NewAgent(t).Get(sim.URL + "/saml/slo?" + logintest.Redirect(logout))
	if entry := logintest.LastEntry(t, sim); entry.Subscriber != "alice" || len(entry.Departures) > 0 {
		t.Errorf("the logout of %q has the departures %q", entry.Subscriber, entry.Departures)
	}
}

func TestSubjectOfALogin(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("")), logintest.NewAgent(t)
	agent.AsAlice(agent.SignOn(sim.URL, "", subjectNamed("bob"))).SAMLAnswer(t).WantFailure(t, saml.StatusAuthnFailed)
	if !agent.SignOn(sim.URL, "", "").AsksForPassword() {
		t.Error("the refused viewer has a session")
	}
	for _, name := range []string{"alice", string(idp.GUIDOf("TestCable", "alice"))} {
		wantLogin(t, sim, "", subjectNamed(name), "")
	}

	agent.LogIn(sim.URL)
	if !agent.SignOn(sim.URL, "", subjectNamed("bob")).AsksForPassword() {
		t.Error("alice's session answers a request for bob")
	}
	agent.SignOn(sim.URL, `IsPassive="true"`, subjectNamed("bob")).SAMLAnswer(t).WantFailure(t, saml.StatusNoPassive)
	agent.SignOn(sim.URL, "", `<saml:Subject><saml:EncryptedID/></saml:Subject>`).SAMLAnswer(t).WantFailure(t, saml.StatusUnknownPrincipal)
	for children, cause := range map[string]string{
		subjectNamed("bob") + subjectNamed("alice"):                              "more than one Subject",
		strings.ReplaceAll(subjectNamed("bob"), "saml:Subject", "samlp:Subject"): "Subject",
	} {
		logintest.WantRefusal(t, sim, agent.SignOn(sim.URL, "", children), cause)
	}
}
