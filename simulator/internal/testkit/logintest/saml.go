package logintest

import (
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/keys"
	"github.com/mvpdsim/mvpdsim/simulator/internal/testkit"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// The service provider and its endpoints.
const (
	Provider = "https://sp.example.com"
	ACS      = "https://sp.example.com/acs"
	SLO      = "https://sp.example.com/slo"
)

// Message writes a SAML request.
func Message(element, issuer, attributes, children string) string {
	return fmt.Sprintf(`<samlp:%[1]s xmlns:samlp=%[2]q xmlns:saml=%[3]q ID="_request" Version="2.0" IssueInstant=%[4]q %[5]s>`+
		`<saml:Issuer>%[6]s</saml:Issuer>%[7]s</samlp:%[1]s>`,
		element, samlmsg.ProtocolNamespace, samlmsg.AssertionNamespace, time.Now().UTC().Format(time.RFC3339), attributes, issuer, children)
}

// AuthnRequest writes a login request by [Provider].
func AuthnRequest(attributes, children string) string {
	return Message("AuthnRequest", Provider, `AssertionConsumerServiceURL="`+ACS+`" `+attributes, children)
}

// Redirect encodes a message for the redirect binding.
func Redirect(message string) string {
	return "SAMLRequest=" + url.QueryEscape(samlmsg.Deflate([]byte(message)))
}

// Post encodes a message for the POST binding.
func Post(message string) url.Values {
	return url.Values{"SAMLRequest": {base64.StdEncoding.EncodeToString([]byte(message))}}
}

// SignOn sends an [AuthnRequest] by redirect.
func (a *Agent) SignOn(base, attributes, children string) Page {
	a.T.Helper()
	return a.Get(base + "/saml/sso?" + Redirect(AuthnRequest(attributes, children)))
}

// SAMLAnswer is a login's Response, as crewjam/saml reads it.
type SAMLAnswer struct {
	saml.Response
	Document []byte
}

// SAMLAnswer reads the Response that the page would post.
func (p Page) SAMLAnswer(t *testing.T) SAMLAnswer {
	t.Helper()
	var answer SAMLAnswer
	answer.Document, _ = base64.StdEncoding.DecodeString(p.Hidden.Get("SAMLResponse"))
	if err := xml.Unmarshal(answer.Document, &answer.Response); err != nil {
		t.Fatalf("no Response (%v) in: %d %s", err, p.Status, p.Text())
	}
	return answer
}

// Attributes lists the assertion's attributes.
func (a SAMLAnswer) Attributes() url.Values {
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

// Token is the token for the PDP.
func (a SAMLAnswer) Token() string { return a.Attributes().Get("subject-token") }

// WantFailure checks that the login failed with this status.
func (a SAMLAnswer) WantFailure(t *testing.T, subCode string) {
	t.Helper()
	if code := a.Status.StatusCode.StatusCode; a.Assertion != nil || code == nil || code.Value != subCode {
		t.Errorf("want %s and no assertion, got %s", subCode, a.Document)
	}
}

var providerKeys, _ = keys.Open("") // a store in memory has nothing to check

// Keys returns the key of a folder with its certificate in base64. With no folder, it is one that service providers share.
func Keys(t *testing.T, dir string) (samlmsg.Sealer, keys.Pair, string) {
	t.Helper()
	store, err := keys.Open(dir)
	testkit.Must(t, err)
	if dir == "" {
		store = providerKeys
	}
	pair, err := store.Signing()
	testkit.Must(t, err)
	return samlmsg.Sealer{Keys: store}, pair, base64.StdEncoding.EncodeToString(pair.Certificate.Raw)
}

// LogIn logs alice in by SAML, and returns her token.
func (a *Agent) LogIn(base string) string {
	a.T.Helper()
	return a.AsAlice(a.SignOn(base, "", "")).SAMLAnswer(a.T).Token()
}
