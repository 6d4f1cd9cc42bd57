package samlmsg_test

import (
	"bytes"
	"crypto/x509"
	"encoding/pem"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const (
	contextNamespace = "urn:oasis:names:tc:xacml:2.0:context:schema:os"
	awkward          = "a\r\nb\rc\t<d> &amp; \"e\" 'f' ]]> é 📺"
	permit           = `<?xml version="1.0" encoding="UTF-8"?>
<Response xmlns="` + contextNamespace + `"><Result ResourceId="a&#9;b&#13;&#10;&lt;é&gt;"><Decision>Permit</Decision>` +
		`<Status><StatusCode Value="urn:oasis:names:tc:xacml:1.0:status:ok"/><StatusMessage>ok</StatusMessage></Status>` +
		`<xacml:Obligations xmlns:xacml="urn:oasis:names:tc:xacml:2.0:policy:schema:os">` +
		`<xacml:Obligation ObligationId="urn:cablelabs:olca:1.0:obligations:log" FulfillOn="Permit"/>` +
		`<xacml:Obligation ObligationId="urn:cablelabs:olca:1.0:obligations:re-authz" FulfillOn="Permit">` +
		`<xacml:AttributeAssignment AttributeId="urn:cablelabs:olca:1.0:obligations:re-authz" DataType="http://www.w3.org/2001/XMLSchema#integer">86400` +
		`</xacml:AttributeAssignment></xacml:Obligation></xacml:Obligations></Result></Response>`
)

// store is shared because making RSA keys would be most of these tests' time. Its stranger plays the other party.
var store = sync.OnceValue(func() *keys.Store { return must(keys.Open("")) })

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ours() keys.Pair   { return must(store().Signing()) }
func theirs() keys.Pair { return must(store().Stranger()) }

func trust(pairs ...keys.Pair) (certs []*x509.Certificate) {
	for _, pair := range pairs {
		certs = append(certs, pair.Certificate)
	}
	return certs
}

func header() samlmsg.Header {
	now := time.Now()
	return samlmsg.Header{
		Issuer: "urn:mvpdsim:ExampleCable", Audience: "https://sp.example.com", InResponseTo: "_request",
		Destination: "https://sp.example.com/acs", Now: now, NotBefore: now, NotOnOrAfter: now.Add(5 * time.Minute),
	}
}

// login returns a login's answer, with an assertion made from crewjam/saml's types.
func login(s samlmsg.Sealer) []byte {
	h := s.Skew(header())
	assertion := saml.Assertion{
		ID: samlmsg.NewID(), IssueInstant: h.Now.UTC(), Version: "2.0", Issuer: saml.Issuer{Value: h.Issuer},
		Subject: &saml.Subject{NameID: &saml.NameID{Value: "alice"}, SubjectConfirmations: []saml.SubjectConfirmation{{
			Method:                  "urn:oasis:names:tc:SAML:2.0:cm:bearer",
			SubjectConfirmationData: &saml.SubjectConfirmationData{InResponseTo: h.InResponseTo, Recipient: h.Destination, NotOnOrAfter: h.NotOnOrAfter.UTC()},
		}}},
		Conditions: &saml.Conditions{
			NotBefore: h.NotBefore.UTC(), NotOnOrAfter: h.NotOnOrAfter.UTC(),
			AudienceRestrictions: []saml.AudienceRestriction{{Audience: saml.Audience{Value: h.Audience}}},
		},
		AuthnStatements: []saml.AuthnStatement{{AuthnInstant: h.Now.UTC(), AuthnContext: saml.AuthnContext{
			AuthnContextClassRef: &saml.AuthnContextClassRef{Value: "urn:oasis:names:tc:SAML:2.0:ac:classes:Password"},
		}}},
		AttributeStatements: []saml.AttributeStatement{{Attributes: []saml.Attribute{
			{Name: "name", FriendlyName: awkward, Values: []saml.AttributeValue{{Type: "xs:string", Value: awkward}}},
		}}},
	}
	return must(s.Response(h, samlmsg.Status{}, assertion.Element()))
}

func find(doc []byte, namespace, local string) *etree.Element {
	return samlmsg.Find(must(samlmsg.Parse(doc)), namespace, local)
}

func tags(el *etree.Element) string {
	var names []string
	for _, child := range el.ChildElements() {
		names = append(names, child.Tag)
	}
	return strings.Join(names, " ")
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func file(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func keyFile(t *testing.T, pair keys.Pair) string {
	return file(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(pair.Key))}))
}

// run feeds input to an outside tool, and returns its output or, if it failed, what it complained of.
func run(t *testing.T, input []byte, tool string, arguments ...string) (output []byte, ok bool) {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("%s is not installed", tool)
	}
	var complaint bytes.Buffer
	command := exec.CommandContext(t.Context(), tool, arguments...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaint
	output, err := command.Output()
	if err != nil {
		return complaint.Bytes(), false
	}
	return output, true
}

// xmlsecVerify checks the signature of the element named holder against our key alone.
func xmlsecVerify(t *testing.T, doc []byte, holder string) (output []byte, ok bool) {
	t.Helper()
	return run(t, doc, "xmlsec1", "--verify", "--enabled-key-data", "key-name", "--pubkey-cert-pem", file(t, ours().CertificatePEM()),
		"--id-attr:ID", holder, "--node-xpath", "//*[local-name()='"+holder+"']/*[local-name()='Signature']", "-")
}

// query fills in the template of a XACML query in a SOAP envelope.
func query(replacements ...string) []byte {
	return []byte(strings.NewReplacer(append(replacements,
		"{c14n}", "http://www.w3.org/2001/10/xml-exc-c14n#",
		"{signature}", "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256",
		"{digest}", "http://www.w3.org/2001/04/xmlenc#sha256",
		"{keyinfo}", "<ds:KeyInfo><ds:X509Data/></ds:KeyInfo>",
		"{prefixes}", "", "{resources}", "",
	)...).Replace(string(must(os.ReadFile("testdata/query.xml")))))
}
