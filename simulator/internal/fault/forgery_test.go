package fault_test

import (
	"bytes"
	"cmp"
	"crypto/x509"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"
	"github.com/crewjam/saml/xmlenc"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/keytest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/logintest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

var forgeries = []scenarios.FailureKind{
	"signature-wrapping", "xsw-1", "xsw-2", "xsw-3", "xsw-4", "xsw-5", "xsw-6", "xsw-7", "xsw-8", "assertion-before", "assertion-after",
}

// loginResponse logs alice in, and returns the SAML response unread.
func loginResponse(t *testing.T, sim *simtest.Server) []byte {
	t.Helper()
	agent := logintest.NewAgent(t)
	return agent.AsAlice(agent.SignOn(sim.URL, "", "")).SAMLAnswer(t).Document
}

// verifyByID is the careless receiver. It looks for the element to which the signature refers, wherever that stands.
// Of two with that ID it takes the first to end, as a search from the leaves does.
func verifyByID(root *etree.Element, certificates []*x509.Certificate) error {
	signature := root.FindElement("//Signature")
	signed := findByID(root, signature.FindElement("SignedInfo/Reference").SelectAttrValue("URI", "")[1:])
	if signature.Parent() != signed {
		signed.Parent().RemoveChild(signed)
		signed.AddChild(signature)
	}
	_, err := samlmsg.Verify(signed, certificates)
	return err
}

func findByID(el *etree.Element, id string) *etree.Element {
	for child := range el.ChildElementsSeq() {
		if found := findByID(child, id); found != nil {
			return found
		}
	}
	if el.SelectAttrValue("ID", "") == id {
		return el
	}
	return nil
}

func TestForgeriesFoolOnlyACarelessReceiver(t *testing.T) {
	t.Parallel()
	for _, part := range []scenarios.SignaturePlacement{scenarios.SignResponse, scenarios.SignAssertion} {
		sim := keytest.Start(t, logintest.Scenario("dialect: {sign: "+string(part)+"}"))
		careful := samlmsg.Expectation{Signed: part, Certificates: certificatesOf(t, sim)}
		for _, kind := range forgeries {
			failWith(t, sim, scenarios.Failure{Kind: kind}, scenarios.EndpointAuthz, scenarios.EndpointSAML)
			for forged, document := range map[string][]byte{
				">tampered-alice<": loginResponse(t, sim),
				">Permit<":         []byte(testkit.Call(t, "POST", sim.URL+"/xacml", inSOAP(samlQuery("alice", "Cinema"))).Body),
			} {
				if _, err := careful.Open(document); err == nil || !strings.Contains(err.Error(), "2 assertions") || !bytes.Contains(document, []byte(forged)) {
					t.Errorf("%s of the %s: got %v for\n%s", kind, part, err, document)
				}
				root, err := samlmsg.Parse(document)
				testkit.Must(t, err)
				// Nothing can be added to a signed response without breaking its digest.
				broken := part == scenarios.SignResponse && strings.HasPrefix(string(kind), "assertion-")
				if err := verifyByID(root, careful.Certificates); (err != nil) != broken {
					t.Errorf("%s of the %s: the signature gives %v in\n%s", kind, part, err, document)
				}
			}
		}
	}
}

func TestWrappedSignatureHoldsForXMLSec(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, testkit.Tiny+"dialect: {sign: both}")
	for kind, element := range map[scenarios.FailureKind]string{"signature-wrapping": "Response", "xsw-5": "Assertion"} {
		failWith(t, sim, scenarios.Failure{Kind: kind})
		if body := testkit.Call(t, "POST", sim.URL+"/xacml", inSOAP(samlQuery("bob", "Cinema"))).Body; !verifies(t, sim, body, element) {
			t.Errorf("xmlsec1 refuses the signature of the %s in\n%s", element, body)
		}
	}
}

func TestSecondAssertionIsEncryptedToo(t *testing.T) {
	t.Parallel()
	_, pair, certificate := logintest.Keys(t, "")
	sim := keytest.Start(t, logintest.Scenario("faults: [{endpoint: saml, fail: assertion-before}]\nlogin: {service_providers: [{entity_id: "+
		logintest.Provider+", allow_unsigned: true, encrypt: true, sign_assertions: true, certificates: "+certificate+"}]}"))
	root, err := samlmsg.Parse(loginResponse(t, sim))
	testkit.Must(t, err)
	var names []string
	for _, data := range root.FindElements("EncryptedAssertion/EncryptedData") {
		plain, err := xmlenc.Decrypt(pair.Key, data)
		testkit.Must(t, err)
		assertion, err := samlmsg.Parse(plain)
		testkit.Must(t, err)
		names = append(names, assertion.FindElement("Subject/NameID").Text())
	}
	if strings.Join(names, " ") != "tampered-alice alice" {
		t.Errorf("the assertions name %q", names)
	}
}

func TestLoginsWithOneThingChanged(t *testing.T) {
	t.Parallel()
	sim := keytest.Start(t, logintest.Scenario("dialect: {sign: both}"))
	careful := samlmsg.Expectation{ConsumerURL: logintest.ACS, Signed: scenarios.SignBoth, Certificates: certificatesOf(t, sim), Skew: time.Minute}
	for kind, refusal := range map[scenarios.FailureKind]string{
		"wrong-recipient": "no SubjectConfirmation", "wrong-destination": "its Destination", "expired-confirmation": "no SubjectConfirmation",
		"no-audience": "no audience", "recently-expired": "it expired", "name-id-comment": "", "clock-ahead": "",
	} {
		failWith(t, sim, scenarios.Failure{Kind: kind}, scenarios.EndpointSAML)
		document := loginResponse(t, sim)
		root, err := samlmsg.Parse(document)
		testkit.Must(t, err)
		careful.RequestID = root.SelectAttrValue("InResponseTo", "")
		got, err := careful.Open(document)
		if refusal == "" && (err != nil || got.Assertion.NameID != "alice") || refusal != "" && (err == nil || !strings.Contains(err.Error(), refusal)) {
			t.Errorf("%s: got %v, want %s", kind, err, cmp.Or(refusal, "alice"))
		}
		if kind == scenarios.FailNameIDComment && (!bytes.Contains(document, []byte(">al<!---->ice<")) || !verifies(t, sim, string(document), "Response")) {
			t.Errorf("want a comment under a signature that holds in\n%s", document)
		}
		if kind == scenarios.FailClockAhead && err == nil && !got.Assertion.Conditions.NotBefore.After(got.Assertion.IssueInstant) {
			t.Errorf("the assertion begins at %v", got.Assertion.Conditions.NotBefore)
		}
	}
}

func TestSpoiledOAuthRedirects(t *testing.T) {
	t.Parallel()
	sim := simtest.Start(t, logintest.Scenario(""))
	config := logintest.OAuthConfig(sim.URL)
	for _, kind := range []scenarios.FailureKind{"wrong-state", "missing-state", "bad-code"} {
		failWith(t, sim, scenarios.Failure{Kind: kind}, scenarios.EndpointOAuth)
		agent := logintest.NewAgent(t)
		got := agent.AsAlice(agent.Get(config.AuthCodeURL("mine"))).Returned()
		_, err := config.Exchange(t.Context(), got.Get("code"))
		if bad := kind == "bad-code"; (err != nil) != bad || (got.Get("state") == "mine") != bad || got.Has("state") == (kind == "missing-state") {
			t.Errorf("%s: got %v, and for the code %v", kind, got, err)
		}
	}
}
