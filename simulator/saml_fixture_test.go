package simulator_test

import (
	"bytes"
	"compress/flate"
	"crypto/x509"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"io"
	"net/url"
	"testing"
	"time"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const (
	samlProvider = "https://sp.example.com"
	samlACS      = "https://sp.example.com/acs"
	samlSLO      = "https://sp.example.com/slo"
)

func samlMessage(element, issuer, attributes, children string) string {
	return fmt.Sprintf(`<samlp:%[1]s xmlns:samlp=%[2]q xmlns:saml=%[3]q ID="_request" Version="2.0" IssueInstant=%[4]q %[5]s>`+
		`<saml:Issuer>%[6]s</saml:Issuer>%[7]s</samlp:%[1]s>`,
		element, samlmsg.ProtocolNamespace, samlmsg.AssertionNamespace, time.Now().UTC().Format(time.RFC3339), attributes, issuer, children)
}

func samlAuthnRequest(attributes, children string) string {
	return samlMessage("AuthnRequest", samlProvider, `AssertionConsumerServiceURL="`+samlACS+`" `+attributes, children)
}

// samlRedirect and samlPost encode a message for the two bindings.
func samlRedirect(message string) string {
	var packed bytes.Buffer
	writer, _ := flate.NewWriter(&packed, flate.BestSpeed)
	_, _ = io.WriteString(writer, message)
	_ = writer.Close()
	return samlPost(packed.String()).Encode()
}

func samlPost(message string) url.Values {
	return url.Values{"SAMLRequest": {base64.StdEncoding.EncodeToString([]byte(message))}}
}

func (a *loginAgent) signOn(base, attributes, children string) loginPage {
	a.t.Helper()
	return a.get(base + "/saml/sso?" + samlRedirect(samlAuthnRequest(attributes, children)))
}

// samlAnswer is a login's Response, as crewjam/saml reads it.
type samlAnswer struct {
	saml.Response
	document []byte
}

func (p loginPage) samlAnswer(t *testing.T) samlAnswer {
	t.Helper()
	var answer samlAnswer
	answer.document, _ = base64.StdEncoding.DecodeString(p.hidden.Get("SAMLResponse"))
	if err := xml.Unmarshal(answer.document, &answer.Response); err != nil {
		t.Fatalf("no Response (%v) in: %d %s", err, p.status, p.text())
	}
	return answer
}

func (a samlAnswer) attributes() url.Values {
	all := url.Values{}
	if a.Assertion == nil {
		return all
	}
	for _, statement := range a.Assertion.AttributeStatements {
		for _, attribute := range statement.Attributes {
			for _, value := range attribute.Values {
				all.Add(attribute.Name, value.Value)
			}
		}
	}
	return all
}

func (a samlAnswer) token() string { return a.attributes().Get("subject-token") }

func (a samlAnswer) wantFailure(t *testing.T, subCode string) {
	t.Helper()
	if code := a.Status.StatusCode.StatusCode; a.Assertion != nil || code == nil || code.Value != subCode {
		t.Errorf("want %s and no assertion, got %s", subCode, a.document)
	}
}

// samlKeys makes a service provider's key, and returns it with its certificate in base64.
func samlKeys(t *testing.T, dir string) (samlmsg.Sealer, keys.Pair, string) {
	t.Helper()
	store, err := keys.Open(dir)
	loginStep(t, err)
	pair, err := store.Signing()
	loginStep(t, err)
	return samlmsg.Sealer{Keys: store}, pair, base64.StdEncoding.EncodeToString(pair.Certificate.Raw)
}

func samlSigned(t *testing.T, sealer samlmsg.Sealer, message string) (redirect string, post url.Values) {
	t.Helper()
	redirect, err := sealer.SignRedirect(samlRedirect(message) + "&RelayState=a%20b")
	loginStep(t, err)
	root, err := samlmsg.Parse([]byte(message))
	loginStep(t, err)
	loginStep(t, sealer.Sign(root))
	return redirect, samlPost(string(samlmsg.Marshal(root)))
}

func samlVerify(t *testing.T, document []byte, pair keys.Pair) {
	t.Helper()
	root, err := samlmsg.Parse(document)
	loginStep(t, err)
	_, err = samlmsg.Verify(root, []*x509.Certificate{pair.Certificate})
	loginStep(t, err)
}
