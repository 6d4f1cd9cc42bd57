package fault_test

import (
	"crypto/x509"
	"encoding/pem"
	"strings"
	"testing"

	"github.com/crewjam/saml/xmlenc"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

func certificatesOf(t *testing.T, sim *simtest.Server) []*x509.Certificate {
	t.Helper()
	text, err := sim.Client.Certificate(t.Context())
	testkit.Must(t, err)
	block, _ := pem.Decode(text)
	certificate, err := x509.ParseCertificate(block.Bytes)
	testkit.Must(t, err)
	return []*x509.Certificate{certificate}
}

// wantDigestMismatch fails the test unless the signature on an element is the MVPD's own, over other content.
func wantDigestMismatch(t *testing.T, sim *simtest.Server, document, namespace, element string) {
	t.Helper()
	root, err := samlmsg.Parse([]byte(document))
	testkit.Must(t, err)
	if _, err := samlmsg.Verify(samlmsg.Find(root, namespace, element), certificatesOf(t, sim)); err == nil || !strings.Contains(err.Error(), "digest mismatch") {
		t.Errorf("got %v for the %s of\n%s", err, element, document)
	}
}

func TestTamperedPermitsUnderABrokenDigest(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny+"dialect: {sign: both}\nfaults: [{fail: tampered}]")
	for _, resource := range []string{"Cinema", "News"} {
		answer := testkit.Call(t, "POST", sim.URL+"/xacml", inSOAP(samlQuery("bob", resource)))
		if got := faultResults(t, answer)[0]; got.Decision != scenarios.Permit || strings.Contains(answer.Body, "upgrade") {
			t.Errorf("%s: got %+v", resource, got)
		}
		wantDigestMismatch(t, sim, answer.Body, samlmsg.ProtocolNamespace, "Response")
		wantDigestMismatch(t, sim, answer.Body, samlmsg.AssertionNamespace, "Assertion")
		if verifies(t, sim, answer.Body, "Response") {
			t.Errorf("xmlsec1 accepts\n%s", answer.Body)
		}
		spectest.MustBeValid(t, samlResponse(t, answer.Body))
	}
}

func TestTamperedLoginNamesAnotherSubscriber(t *testing.T) {
	t.Parallel()
	const fault = "faults: [{endpoint: saml, fail: tampered}]\n"
	sim := keytest.Start(t, logintest.Scenario(fault))
	logIn := func() logintest.SAMLAnswer {
		agent := logintest.NewAgent(t)
		return agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t)
	}
	answer := logIn()
	if name := answer.Assertion.Subject.NameID.Value; name != "tampered-alice" {
		t.Errorf("the subject is %s", name)
	}
	wantDigestMismatch(t, sim, string(answer.Document), samlmsg.ProtocolNamespace, "Response")

	_, pair, certificate := logintest.Keys(t, "")
	testkit.Must(t, sim.MVPD.Put(t.Context(), []byte(logintest.Scenario(fault+"dialect: {sign: both}\nlogin: {service_providers: [{entity_id: "+
		logintest.Provider+", allow_unsigned: true, encrypt: true, certificates: "+certificate+"}]}"))))
	document := logIn().Document
	wantDigestMismatch(t, sim, string(document), samlmsg.ProtocolNamespace, "Response")
	root, err := samlmsg.Parse(document)
	testkit.Must(t, err)
	assertion, err := xmlenc.Decrypt(pair.Key, root.FindElement("EncryptedAssertion/EncryptedData"))
	testkit.Must(t, err)
	wantDigestMismatch(t, sim, string(assertion), samlmsg.AssertionNamespace, "Assertion")
}

func TestSAMLStatusIsSignedAndKeepsItsAssertion(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario(""))
	failWith(t, sim, scenarios.Failure{Kind: scenarios.FailSAMLStatus}, scenarios.EndpointAuthz, scenarios.EndpointSAML)
	agent := logintest.NewAgent(t)
	if login := agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t); login.Assertion == nil || login.Status.StatusCode.Value != string(samlmsg.Responder) {
		t.Errorf("the login's answer is %s", login.Document)
	}
	kept := testkit.Call(t, "POST", sim.URL+"/xacml", samlQuery("alice", "NewsNow")).Expect(t, 200, "status:Responder", "<Decision>Permit<").Body
	failWith(t, sim, scenarios.Failure{Kind: scenarios.FailSAMLStatus, SAMLStatus: scenarios.SAMLRequester, OmitAssertion: true})
	omitted := testkit.Call(t, "POST", sim.URL+"/xacml", samlQuery("alice", "NewsNow")).Expect(t, 200, "status:Requester").Body
	if strings.Contains(omitted, "Permit") || !verifies(t, sim, kept, "Response") || !verifies(t, sim, omitted, "Response") {
		t.Errorf("got\n%s\n%s", kept, omitted)
	}
	spectest.MustBeValid(t, kept, omitted)
}
