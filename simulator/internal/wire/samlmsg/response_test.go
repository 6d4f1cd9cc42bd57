package samlmsg_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"
	dsig "github.com/russellhaering/goxmldsig"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

var namespaceOf = map[string]string{"Response": samlmsg.ProtocolNamespace, "Assertion": samlmsg.AssertionNamespace}

func TestEveryAlgorithmAndPlacementVerifies(t *testing.T) {
	request := find(query(), contextNamespace, "Request")
	for _, algorithm := range []scenarios.SignatureAlgorithm{scenarios.RSASHA1, scenarios.RSASHA256, scenarios.RSASHA512} {
		for placement, signed := range map[scenarios.SignaturePlacement][]string{
			scenarios.SignResponse: {"Response"}, scenarios.SignAssertion: {"Assertion"}, scenarios.SignBoth: {"Response", "Assertion"}, scenarios.SignNone: nil,
		} {
			s := samlmsg.Sealer{Keys: store(), Algorithm: algorithm, Placement: placement}
			// The envelope binds the very prefixes that the signature lists as inclusive.
			decision := fmt.Appendf(nil, `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/" xmlns:xs="urn:a" xmlns:xacml-saml="urn:b"><Body>%s</Body></Envelope>`,
				must(s.Decision(header(), []byte(permit), request, false)))
			for name, doc := range map[string][]byte{"login": login(s), "decision": decision} {
				t.Run(fmt.Sprint(algorithm, "/", placement, "/", name), func(t *testing.T) {
					t.Parallel()
					if n := bytes.Count(doc, []byte("#"+algorithm+`"`)); n != len(signed) {
						t.Errorf("%d signatures of this algorithm, want %d", n, len(signed))
					}
					for holder, namespace := range namespaceOf {
						_, err := samlmsg.Verify(find(doc, namespace, holder), trust(ours()))
						if !slices.Contains(signed, holder) {
							if !errors.Is(err, samlmsg.ErrUnsigned) {
								t.Errorf("%s gave %v, want it unsigned", holder, err)
							}
						} else if output, ok := xmlsecVerify(t, doc, holder); !ok || err != nil {
							t.Errorf("%s: Verify: %v\nxmlsec1: %s\n%s", holder, err, output, doc)
						}
					}
				})
			}
		}
	}
}

func TestGoxmldsigVerifiesOurs(t *testing.T) {
	s := samlmsg.Sealer{Keys: store(), Placement: scenarios.SignBoth}
	validator := dsig.NewDefaultValidationContext(&dsig.MemoryX509CertificateStore{Roots: trust(ours())})
	for _, doc := range [][]byte{login(s), must(s.Decision(header(), []byte(permit), nil, false))} {
		for holder, namespace := range namespaceOf {
			if _, err := validator.Validate(find(doc, namespace, holder)); err != nil {
				t.Errorf("%s: %v\n%s", holder, err, doc)
			}
		}
	}
}

func TestSpoiledSignaturesAreRejected(t *testing.T) {
	for flaw, reason := range map[scenarios.FailureKind]string{
		scenarios.FailBadSignature: "SignatureValue is wrong", scenarios.FailWrongKey: "signed with another key", scenarios.FailUnsigned: "no signature",
	} {
		for placement, holders := range map[scenarios.SignaturePlacement][]string{scenarios.SignBoth: {"Response", "Assertion"}, scenarios.SignNone: {"Response"}} {
			doc := login(samlmsg.Sealer{Keys: store(), Placement: placement, Flaw: flaw})
			for _, holder := range holders {
				_, err := samlmsg.Verify(find(doc, namespaceOf[holder], holder), trust(ours()))
				wantError(t, err, reason)
				if output, ok := xmlsecVerify(t, doc, holder); ok || flaw != scenarios.FailUnsigned && !bytes.Contains(output, []byte("FAIL")) {
					t.Errorf("%s, %s: xmlsec1 did not find the signature wrong: %s", flaw, holder, output)
				}
			}
		}
	}
}

func TestXmlsecDecryptsASignedAssertion(t *testing.T) {
	doc := login(samlmsg.Sealer{Keys: store(), Placement: scenarios.SignBoth, EncryptFor: theirs().Certificate})
	if output, ok := xmlsecVerify(t, doc, "Response"); !ok || bytes.Contains(doc, []byte("alice")) {
		t.Fatalf("want a signed response with nothing in the clear: %s\n%s", output, doc)
	}
	plain, ok := run(t, doc, "xmlsec1", "--decrypt", "--privkey-pem", keyFile(t, theirs()), "-")
	if !ok {
		t.Fatalf("%s", plain)
	}
	if output, ok := xmlsecVerify(t, plain, "Assertion"); !ok {
		t.Errorf("%s", output)
	}
	attribute := find(plain, samlmsg.AssertionNamespace, "Attribute")
	if name, value := attribute.SelectAttrValue("FriendlyName", ""), attribute.SelectElement("AttributeValue").Text(); name != awkward || value != awkward {
		t.Errorf("got %q and %q, want %q", name, value, awkward)
	}
}

func TestFailureIsSignedWhateverThePlacement(t *testing.T) {
	s := samlmsg.Sealer{Keys: store(), Placement: scenarios.SignAssertion, EncryptFor: theirs().Certificate}
	doc := must(s.Response(header(), samlmsg.Status{Code: samlmsg.Responder, SubCode: saml.StatusNoPassive, Message: awkward}, nil))
	validate(t, doc)
	signed := must(samlmsg.Verify(must(samlmsg.Parse(doc)), trust(ours())))
	if tags(signed) != "Issuer Status" || signed.FindElement("Status/StatusMessage").Text() != awkward ||
		signed.FindElement("Status/StatusCode[@Value='"+string(samlmsg.Responder)+"']/StatusCode[@Value='"+saml.StatusNoPassive+"']") == nil {
		t.Errorf("got %s", doc)
	}
}

func TestSignAnotherMessage(t *testing.T) {
	logout := saml.LogoutResponse{
		ID: samlmsg.NewID(), Version: "2.0", IssueInstant: header().Now.UTC(), Issuer: &saml.Issuer{Value: awkward},
		Status: saml.Status{StatusCode: saml.StatusCode{Value: saml.StatusSuccess}},
	}
	el := logout.Element()
	if err := (samlmsg.Sealer{Keys: store()}).Sign(el); err != nil {
		t.Fatal(err)
	}
	if output, ok := xmlsecVerify(t, samlmsg.Marshal(el), "LogoutResponse"); !ok {
		t.Errorf("%s", output)
	}
	validate(t, samlmsg.Marshal(el))
}

func TestSignNeedsAnID(t *testing.T) {
	wantError(t, samlmsg.Sealer{Keys: store()}.Sign(etree.NewElement("a")), "no ID")
}
