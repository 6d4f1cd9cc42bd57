package samlmsg_test

import (
	"crypto"
	"crypto/rsa"
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit/spectest"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

func validate(t *testing.T, docs ...[]byte) {
	t.Helper()
	texts := make([]string, len(docs))
	for i, doc := range docs {
		texts[i] = string(doc)
	}
	spectest.MustBeValid(t, texts...)
}

func TestAnswersValidate(t *testing.T) {
	request := find(query(), contextNamespace, "Request")
	var docs [][]byte
	for _, placement := range []scenarios.SignaturePlacement{scenarios.SignResponse, scenarios.SignAssertion, scenarios.SignBoth, scenarios.SignNone} {
		s := samlmsg.Sealer{Keys: store(), Placement: placement}
		docs = append(docs, login(s), must(s.Decision(header(), []byte(permit), request, false)),
			must(s.Decision(samlmsg.Header{Issuer: awkward, Now: time.Now()}, []byte(permit), nil, false)))
		s.EncryptFor = theirs().Certificate
		docs = append(docs, login(s))
	}
	validate(t, docs...)
}

func TestDecisionSaysWhatItWasGiven(t *testing.T) {
	now := time.Date(2030, 1, 2, 4, 4, 5, 0, time.FixedZone("", 3600))
	h := samlmsg.Header{Issuer: awkward, Audience: "broker", InResponseTo: "_query", Destination: awkward, Now: now, NotOnOrAfter: now.Add(24 * time.Hour)}
	for flaw, changes := range map[scenarios.FailureKind]map[string]string{
		"":                              nil,
		scenarios.FailExpired:           {"Assertion/Conditions @NotOnOrAfter": "2030-01-02T02:04:05.000Z"},
		scenarios.FailNotYetValid:       {"Assertion/Conditions @NotBefore": "2030-01-02T04:04:05.000Z"},
		scenarios.FailWrongAudience:     {"//Audience": "urn:mvpdsim:fault:wrong-audience"},
		scenarios.FailWrongIssuer:       {"Issuer": "urn:mvpdsim:fault:wrong-issuer", "Assertion/Issuer": "urn:mvpdsim:fault:wrong-issuer"},
		scenarios.FailWrongInResponseTo: {". @InResponseTo": "_wrong-in-response-to"},
	} {
		doc := must(samlmsg.Sealer{Keys: store(), Flaw: flaw}.Decision(h, []byte(permit), find(query(), contextNamespace, "Request"), false))
		signed := must(samlmsg.Verify(must(samlmsg.Parse(doc)), trust(ours())))
		for place, want := range map[string]string{
			"Issuer": awkward, "Assertion/Issuer": awkward, "//Audience": "broker",
			". @InResponseTo": "_query", ". @Destination": awkward, ". @IssueInstant": "2030-01-02T03:04:05.000Z",
			"Assertion/Conditions @NotBefore": "", "Assertion/Conditions @NotOnOrAfter": "2030-01-03T03:04:05.000Z",
			"Assertion @xmlns:xacml-saml":                     "",
			". @xmlns:xacml-saml":                             samlmsg.XACMLAssertionNamespace,
			"Assertion/Statement/Response/Result @ResourceId": "a\tb\r\n<é>",
			"Assertion/Statement/Request//AttributeValue":     "alice\r<é>",
		} {
			if changed, ok := changes[place]; ok {
				want = changed
			}
			path, attribute, _ := strings.Cut(place, " @")
			got := signed.FindElement(path).Text()
			if attribute != "" {
				got = signed.FindElement(path).SelectAttrValue(attribute, "")
			}
			if got != want {
				t.Errorf("flaw %q: %s is %q, want %q", flaw, place, got, want)
			}
		}
	}
}

func TestAdobesSpelling(t *testing.T) {
	doc := must(samlmsg.Sealer{Keys: store(), SignatureLast: true}.Decision(header(), []byte(permit), nil, true))
	if got := tags(must(samlmsg.Parse(doc))); got != "Issuer Status Signature Assertion" {
		t.Errorf("the response holds %s", got)
	}
	if statement := find(doc, samlmsg.XACMLAssertionNamespace, "XACMLAuthzDecisionStatement"); statement == nil || tags(statement) != "Response" {
		t.Errorf("no statement element in %s", doc)
	}
	if output, ok := xmlsecVerify(t, doc, "Response"); !ok {
		t.Errorf("%s", output)
	}
}

func TestEchoedTypeInTheDefaultNamespaceIsSigned(t *testing.T) {
	request := must(samlmsg.Parse(fmt.Appendf(nil,
		`<c:Request xmlns:c=%q xmlns=%[1]q xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="RequestType"/>`, contextNamespace)))
	doc := must(samlmsg.Sealer{Keys: store()}.Decision(header(), []byte(permit), request, false))
	if output, ok := xmlsecVerify(t, fmt.Appendf(nil, `<Body xmlns="urn:a">%s</Body>`, doc), "Response"); !ok {
		t.Errorf("%s\n%s", output, doc)
	}
	signed := must(samlmsg.Verify(must(samlmsg.Parse(doc)), trust(ours())))
	if got := signed.FindElement("//Request").SelectAttrValue("xmlns", ""); got != contextNamespace {
		t.Errorf("the signed request's default namespace is %q", got)
	}
}

// BenchmarkDecision alternates an answer with a bare signature, so that a busy machine slows both alike.
func BenchmarkDecision(b *testing.B) {
	s, h, key, results := samlmsg.Sealer{Keys: store()}, header(), ours().Key, []byte(permit)
	digest := sha256.Sum256(results)
	var answers, signatures time.Duration
	b.ReportAllocs()
	for b.Loop() {
		start := time.Now()
		must(s.Decision(h, results, nil, false))
		middle := time.Now()
		must(rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:]))
		answers, signatures = answers+middle.Sub(start), signatures+time.Since(middle)
	}
	b.ReportMetric(float64(answers)/float64(b.N), "ns/op")
	b.ReportMetric(float64(signatures)/float64(b.N), "ns/bare-signature")
	b.ReportMetric(float64(answers)/float64(signatures), "signatures/op")
}
