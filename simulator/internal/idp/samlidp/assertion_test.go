package samlidp_test

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

// signedParts names the elements of a response that have a signature, which must hold.
func signedParts(t *testing.T, sim *simtest.Server, document []byte) string {
	t.Helper()
	block, _ := pem.Decode([]byte(testkit.Call(t, "GET", sim.URL+"/_sim/certificate.pem", "").Body))
	certificate, err := x509.ParseCertificate(block.Bytes)
	testkit.Must(t, err)
	root, err := samlmsg.Parse(document)
	testkit.Must(t, err)
	var parts []string
	for _, part := range []*etree.Element{root, root.SelectElement("Assertion")} {
		if _, err := samlmsg.Verify(part, []*x509.Certificate{certificate}); !errors.Is(err, samlmsg.ErrUnsigned) {
			testkit.Must(t, err)
			parts = append(parts, part.Tag)
		}
	}
	return strings.Join(parts, " ")
}

func TestProvidersListedByTheirMetadataLogIn(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		"sp-wants-signed-assertions": "Response Assertion", "sp-key-no-signing-claim": "Response", "sp-wrapped": "Response", "sp-negative-serial": "Response",
	} {
		sim, agent := keytest.Start(t, "../../../testdata/wire/"+file+".yaml"), logintest.NewAgent(t)
		answer := agent.Submit(agent.SignOn(sim.URL, "", ""), "subscriber", "alice").SAMLAnswer(t)
		if got := signedParts(t, sim, answer.Document); got != want || answer.Token() == "" {
			t.Errorf("%s: signed are %q, want %q, in %s", file, got, want, answer.Document)
		}
	}
}

func TestLoginsAndDecisionsAreSignedApart(t *testing.T) {
	t.Parallel()
	query := string(xacml.AppendQuery(nil, xacml.Query{}, time.Now(), xacml.Question{SubjectID: "bob", Resources: []xacml.Asked{{ID: "NewsNow"}}}))
	for dialect, want := range map[string][2]string{
		"sign_logins: assertion":           {"Assertion", "Response"},
		"sign: none, sign_decisions: both": {"", "Response Assertion"},
	} {
		sim, agent := keytest.Start(t, logintest.Scenario("dialect: {"+dialect+"}")), logintest.NewAgent(t)
		login := agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t).Document
		decision := testkit.Call(t, "POST", sim.URL+"/xacml", query).Body
		if got := [2]string{signedParts(t, sim, login), signedParts(t, sim, []byte(decision))}; got != want {
			t.Errorf("%s: signed are %q, want %q", dialect, got, want)
		}
	}
}

func TestAudiencesAndNameQualifier(t *testing.T) {
	t.Parallel()
	const issuer = logintest.Provider + "/on-behalf-of/NewsApp"
	sim := keytest.Start(t, logintest.Scenario(""))
	for policy, want := range map[string]string{"": issuer, `<samlp:NameIDPolicy SPNameQualifier="urn:example:group"/>`: "urn:example:group"} {
		agent, request := logintest.NewAgent(t), logintest.Message("AuthnRequest", issuer, `AssertionConsumerServiceURL="`+logintest.ACS+`"`, policy)
		assertion := agent.AsAlice(agent.Get(sim.URL + "/saml/sso?" + logintest.Redirect(request))).SAMLAnswer(t).Assertion
		restrictions := assertion.Conditions.AudienceRestrictions
		if len(restrictions) != 1 || !slices.Equal(restrictions[0].AllAudiences(), []saml.Audience{{Value: issuer}, {Value: logintest.Provider}}) {
			t.Errorf("the audiences are %+v", restrictions)
		}
		if got := assertion.Subject.NameID.SPNameQualifier; got != want {
			t.Errorf("the SPNameQualifier is %q, want %q", got, want)
		}
	}
}

func TestOpaqueNameID(t *testing.T) {
	t.Parallel()
	sim, agent := keytest.Start(t, logintest.Scenario("dialect: {name_id: opaque}")), logintest.NewAgent(t)
	answer := agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t)
	nameID := answer.Assertion.Subject.NameID.Value
	if nameID != answer.Attributes().Get("guid") || strings.Contains(nameID, "alice") {
		t.Fatalf("the NameID is %q", nameID)
	}
	logintest.NewAgent(t).AskNews(sim.URL, "id", nameID, "").WantReason(t, "entitled")
	logout := logintest.Message("LogoutRequest", logintest.Provider, "", fmt.Sprintf("<saml:NameID>%s</saml:NameID>", nameID))
	logintest.NewAgent(t).Get(sim.URL + "/saml/slo?" + logintest.Redirect(logout))
	logintest.WantTokenReason(t, sim.URL, answer.Token(), "login-ended")
}

func TestIdPInitiatedLogin(t *testing.T) {
	t.Parallel()
	open := keytest.Start(t, logintest.Scenario(""))
	listed := keytest.Start(t, logintest.Scenario("login: {service_providers: [{entity_id: '"+logintest.Provider+"', acs_urls: ['"+logintest.ACS+"']}]}"))
	for sim, parameters := range map[*simtest.Server]url.Values{
		open: {"service_provider": {logintest.Provider}, "acs_url": {logintest.ACS}, "RelayState": {"a b"}}, listed: {"RelayState": {"a b"}},
	} {
		agent := logintest.NewAgent(t)
		page := agent.AsAlice(agent.Get(sim.URL + "/saml/start?" + parameters.Encode()))
		answer := page.SAMLAnswer(t)
		if page.Action != logintest.ACS || page.Hidden.Get("RelayState") != "a b" || strings.Contains(string(answer.Document), "InResponseTo") ||
			answer.Assertion.Conditions.AudienceRestrictions[0].Audience.Value != logintest.Provider {
			t.Errorf("posted to %q: %s", page.Action, answer.Document)
		}
		logintest.WantTokenReason(t, sim.URL, answer.Token(), "entitled")
	}
	for _, c := range []struct {
		sim          *simtest.Server
		query, cause string
	}{
		{open, "", "no service_provider"}, {open, "service_provider=a", "no acs_url"}, {open, "service_provider=a&acs_url=javascript:x", "http"},
		{listed, "service_provider=a", "not in login.service_providers"}, {listed, "acs_url=https://other.example.com", "not among the acs_urls"},
	} {
		logintest.WantRefusal(t, c.sim, logintest.NewAgent(t).Get(c.sim.URL+"/saml/start?"+c.query), c.cause)
	}
}
