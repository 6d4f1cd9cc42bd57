package samlidp_test

import (
	"testing"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
)

func TestDemandsThatCannotBeMet(t *testing.T) {
	t.Parallel()
	format := func(name saml.NameIDFormat) string { return `<samlp:NameIDPolicy Format="` + string(name) + `"/>` }
	context := func(comparison, class string) string {
		return `<samlp:RequestedAuthnContext Comparison="` + comparison + `"><saml:AuthnContextClassRef>urn:oasis:names:tc:SAML:2.0:ac:classes:` +
			class + `</saml:AuthnContextClassRef></samlp:RequestedAuthnContext>`
	}
	entry := func(id string) string {
		return `<samlp:Scoping><samlp:IDPList><samlp:IDPEntry ProviderID="` + id + `"/></samlp:IDPList></samlp:Scoping>`
	}
	lenient := keytest.Start(t, logintest.Scenario(""))
	strict := keytest.Start(t, logintest.Scenario("dialect: {strict: true}\nlogin: {proxied: [{id: Pine}]}"))
	for demand, status := range map[string]string{
		format(saml.PersistentNameIDFormat):                                      "",
		format(saml.UnspecifiedNameIDFormat):                                     "",
		format(saml.TransientNameIDFormat):                                       saml.StatusInvalidNameIDPolicy,
		context("exact", "Password"):                                             "",
		context("minimum", "unspecified"):                                        "",
		context("better", "Password"):                                            "",
		context("maximum", "X509"):                                               "",
		context("exact", "Password\n "):                                          "",
		context("exact", "X509 urn:oasis:names:tc:SAML:2.0:ac:classes:Password"): saml.StatusNoAuthnContext,
		context("exact", "X509"):                                                 saml.StatusNoAuthnContext,
		context("minimum", "Smartcard"):                                          saml.StatusNoAuthnContext,
		context("better", "PasswordProtectedTransport"):                          saml.StatusNoAuthnContext,
		entry("testcable"):                                                       "",
		entry("Elm"):                                                             saml.StatusNoSupportedIDP,
	} {
		agent := logintest.NewAgent(t)
		if page := agent.SignOn(lenient.URL, "", demand); status == saml.StatusNoAuthnContext {
			page.SAMLAnswer(t).WantFailure(t, status)
		} else if agent.AsAlice(page).SAMLAnswer(t).Token() == "" {
			t.Errorf("%s gets no login", demand)
		}
		if departures := logintest.LastEntry(t, lenient).Departures; (len(departures) == 0) != (status == "") {
			t.Errorf("%s: the departures are %q", demand, departures)
		}
		switch page := logintest.NewAgent(t).SignOn(strict.URL, "", demand); {
		case status != "":
			page.SAMLAnswer(t).WantFailure(t, status)
		case !page.AsksForPassword():
			t.Errorf("%s is refused: %s", demand, page.Text())
		}
	}
}
