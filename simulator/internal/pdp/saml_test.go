package pdp_test

import (
	"bytes"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
	"github.com/mvpdsim/mvpdsim/simulator/simtest"
)

const issuer = "https://broker.example.com/on-behalf-of/NewsApp"

func query(q xacml.Question) string {
	return string(xacml.AppendQuery(nil, xacml.Query{ID: "_q1", Issuer: issuer}, time.Now(), q))
}

func envelope(message string) string { return string(xacml.AppendEnvelope(nil, []byte(message))) }

func (a answer) message(t *testing.T) *etree.Element {
	t.Helper()
	root, err := samlmsg.Parse([]byte(a.body))
	check(t, err)
	message := samlmsg.Find(root, samlmsg.ProtocolNamespace, "Response")
	if message == nil {
		t.Fatalf("no SAML response in\n%s", a.body)
	}
	return message
}

// lifetime is the time from the answer's issue to its NotOnOrAfter, or 0 without one.
func (a answer) lifetime(t *testing.T) time.Duration {
	t.Helper()
	message := a.message(t)
	end := message.FindElement("./Assertion/Conditions").SelectAttrValue("NotOnOrAfter", "")
	if end == "" {
		return 0
	}
	issued, _ := time.Parse(time.RFC3339, message.SelectAttrValue("IssueInstant", ""))
	until, _ := time.Parse(time.RFC3339, end)
	if time.Since(issued).Abs() > time.Hour {
		t.Errorf("it was issued at %v, which is not real time", issued)
	}
	return until.Sub(issued)
}

func save(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, content, 0o600))
	return path
}

func xmlsec(t *testing.T, input string, arguments ...string) (output string, ok bool) {
	t.Helper()
	if _, err := exec.LookPath("xmlsec1"); err != nil {
		t.Skip("xmlsec1 is not installed")
	}
	command := exec.CommandContext(t.Context(), "xmlsec1", append(arguments, "-")...)
	command.Stdin = strings.NewReader(input)
	text, err := command.Output()
	return string(text), err == nil
}

// verifies reports whether xmlsec1 accepts the signature on the SAML element of that name.
func verifies(t *testing.T, sim *simtest.Server, a answer, element string) bool {
	t.Helper()
	certificate, err := sim.Client.Certificate(t.Context())
	check(t, err)
	return spectest.Verifies(t, a.body, certificate, element)
}

func TestSignedAnswers(t *testing.T) {
	t.Parallel()
	sim := start(t, "  - {when: {resource: KidsZone}, then: {ttl: 5m}}\n  - {when: {requestor: OtherApp}, then: {decision: Deny}}")
	check(t, sim.Client.AdvanceClock(t.Context(), 1000*time.Hour))
	many := query(question("bob", "NewsNow", "KidsZone", "Cinema"))
	var messages []string
	for _, request := range []string{many, envelope(many), envelope(strings.Replace(many, ` Version=`, ` ReturnContext="true" Version=`, 1))} {
		answer := post(t, sim.URL+"/xacml", request)
		answer.want(t, 200, "entitled,entitled,not-subscribed",
			`InResponseTo="_q1"`, ">urn:mvpdsim:CaseCable<", "<saml:Audience>"+issuer+"<", "XACMLAuthzDecisionStatementType", "rsa-sha256")
		if strings.Contains(answer.body, "Envelope") != strings.Contains(request, "Envelope") ||
			strings.Contains(answer.body, "<Request") != strings.Contains(request, "ReturnContext") {
			t.Errorf("the answer is not in the form that was asked for:\n%s", answer.body)
		}
		if got := answer.lifetime(t); got != 5*time.Minute || !verifies(t, sim, answer, "Response") {
			t.Errorf("it lasts %v, or xmlsec1 refuses it:\n%s", got, answer.body)
		}
		messages = append(messages, string(samlmsg.Marshal(answer.message(t))))
	}
	if entry := lastEntry(t, sim); entry.Requestor != "NewsApp" || len(entry.Results) != 3 {
		t.Errorf("the journal has %+v", entry)
	}
	denied := post(t, sim.URL+"/xacml", strings.Replace(query(question("bob", "NewsNow")), "NewsApp", "OtherApp", 1))
	denied.want(t, 200, "rule")
	if denied.lifetime(t) != time.Hour {
		t.Errorf("an answer with no permit lasts %v", denied.lifetime(t))
	}
	oddID := post(t, sim.URL+"/xacml", strings.Replace(many, "_q1", "1 is no name", 1))
	spectest.MustBeValid(t, append(messages, denied.body, oddID.body)...)

	post(t, sim.URL+"/xacml", envelope(many)[:900]).want(t, 500, "malformed-request", "Fault", "line ")
	post(t, sim.URL+"/xacml", many[:900]).want(t, 400, "malformed-request", "syntax-error")
}

func TestSigningDialects(t *testing.T) {
	t.Parallel()
	sim, request := start(t, ""), envelope(query(question("alice", "Cinema")))
	with := func(sections string) answer {
		check(t, sim.MVPD.Put(t.Context(), []byte(strings.Replace(read(t, cases+"scenario.yaml"), "permit: {ttl: 1h}", sections, 1))))
		return post(t, sim.URL+"/xacml", request)
	}
	for placement, want := range map[string][2]bool{"response": {true, false}, "assertion": {false, true}, "both": {true, true}, "none": {}} {
		answer := with("dialect: {signature_algorithm: rsa-sha512, sign: " + placement + "}")
		if got := [2]bool{verifies(t, sim, answer, "Response"), verifies(t, sim, answer, "Assertion")}; got != want {
			t.Errorf("sign: %s: response and assertion verify: %v", placement, got)
		}
	}
	legacy := with("dialect: {statement: element, signature_algorithm: rsa-sha1}\npermit: {ttl: none}")
	legacy.want(t, 200, "entitled", "<xacml-saml:XACMLAuthzDecisionStatement ", "xmldsig#rsa-sha1", "</samlp:Status><ds:Signature")
	legacy.lacks(t, "InResponseTo", "<Status>", "NotOnOrAfter", "re-authz")
	if !verifies(t, sim, legacy, "Response") {
		t.Errorf("xmlsec1 refuses\n%s", legacy.body)
	}
}

func TestSignatureFaultsSpoilOnlySignedAnswers(t *testing.T) {
	t.Parallel()
	sim, q := start(t, ""), question("alice", "Cinema")
	sound := func(a answer) bool {
		conditions := a.message(t).FindElement("./Assertion/Conditions")
		from, _ := time.Parse(time.RFC3339, conditions.SelectAttrValue("NotBefore", ""))
		until, _ := time.Parse(time.RFC3339, conditions.SelectAttrValue("NotOnOrAfter", ""))
		return verifies(t, sim, a, "Response") && time.Now().After(from) && time.Now().Before(until) &&
			conditions.FindElement(".//Audience").Text() == issuer && strings.Contains(a.body, `InResponseTo="_q1"`) &&
			strings.Contains(a.body, ">urn:mvpdsim:CaseCable<")
	}
	for _, kind := range []scenarios.FailureKind{
		scenarios.FailBadSignature, scenarios.FailUnsigned, scenarios.FailWrongKey, scenarios.FailExpired,
		scenarios.FailNotYetValid, scenarios.FailWrongAudience, scenarios.FailWrongIssuer, scenarios.FailWrongInResponseTo,
	} {
		_, err := sim.MVPD.AddFault(t.Context(), scenarios.Fault{First: 1, Fail: &scenarios.Failure{Kind: kind}})
		check(t, err)
		post(t, sim.URL+"/xacml", bare(q)).want(t, 200, "entitled")
		if first, second := sound(post(t, sim.URL+"/xacml", query(q))), sound(post(t, sim.URL+"/xacml", query(q))); first || !second {
			t.Errorf("%s: the first answer is sound: %v; the second: %v", kind, first, second)
		}
	}
}

const signatureTemplate = `<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo>
<CanonicalizationMethod Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#"/>
<SignatureMethod Algorithm="http://www.w3.org/2000/09/xmldsig#rsa-sha1"/>
<Reference URI="#_q1"><Transforms><Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/>
<Transform Algorithm="http://www.w3.org/2001/10/xml-exc-c14n#">
<InclusiveNamespaces xmlns="http://www.w3.org/2001/10/xml-exc-c14n#" PrefixList="saml soap"/></Transform></Transforms>
<DigestMethod Algorithm="http://www.w3.org/2000/09/xmldsig#sha1"/><DigestValue/></Reference></SignedInfo><SignatureValue/></Signature>`

func TestQueriesAreVerified(t *testing.T) {
	t.Parallel()
	store, err := keys.Open("")
	check(t, err)
	broker, err := store.Signing()
	check(t, err)
	sim := start(t, "dialect: {verify_queries: true}\nlogin:\n  service_providers:\n    - entity_id: https://broker.example.com\n"+
		"      acs_urls: https://broker.example.com/acs\n      certificates: "+base64.StdEncoding.EncodeToString(broker.Certificate.Raw))
	var key bytes.Buffer
	check(t, pem.Encode(&key, &pem.Block{Type: "RSA PRIVATE KEY", Bytes: x509.MarshalPKCS1PrivateKey(broker.Key)}))
	q := question("bob", "Cinema")
	signed, ok := xmlsec(t, envelope(strings.Replace(query(q), "</saml:Issuer>", "</saml:Issuer>"+signatureTemplate, 1)),
		"--sign", "--id-attr:ID", "XACMLAuthzDecisionQuery", "--privkey-pem", save(t, key.Bytes()))
	if !ok {
		t.Fatal("xmlsec1 did not sign")
	}
	post(t, sim.URL+"/xacml", signed).want(t, 200, "not-subscribed")

	for why, request := range map[string]string{
		"no signature":                   envelope(query(q)),
		"digest":                         strings.Replace(signed, "Cinema", "NewsNow", 1),
		"not in login.service_providers": strings.Replace(signed, "broker.example.com", "other.example.com", 1),
	} {
		answer := post(t, sim.URL+"/xacml", request)
		answer.want(t, 200, "", "RequestDenied", why)
		answer.lacks(t, "<Decision>")
		if note := lastEntry(t, sim).Note; !strings.Contains(note, why) {
			t.Errorf("the journal notes %q, not %q", note, why)
		}
	}
	post(t, sim.URL+"/xacml", bare(q)).want(t, 200, "malformed-request", "verify_queries")
}
