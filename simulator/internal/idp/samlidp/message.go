// Package samlidp is the SAML 2.0 front end of an MVPD's logins: metadata, single sign-on and single logout.
package samlidp

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"fmt"
	"io"
	"strings"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// maxMessage is some twenty times a signed request with its certificate.
const maxMessage = 128 << 10

var errTooLarge = fmt.Errorf("the SAMLRequest is over the limit of %d KiB of XML", maxMessage>>10)

// message is what is read of an AuthnRequest or a LogoutRequest, once its sender is known.
type message struct {
	IssueInstant, NotOnOrAfter                                 saml.RelaxedTime `xml:",attr"`
	ForceAuthn, IsPassive                                      bool             `xml:",attr"`
	Destination, ProtocolBinding                               string           `xml:",attr"`
	AssertionConsumerServiceURL, AssertionConsumerServiceIndex string           `xml:",attr"`

	Subject      *struct{ NameID *string }
	NameIDPolicy struct {
		Format, SPNameQualifier string `xml:",attr"`
	}
	RequestedAuthnContext *struct {
		Comparison string   `xml:",attr"`
		Classes    []string `xml:"AuthnContextClassRef"`
	}
	RequesterIDs []string `xml:"Scoping>RequesterID"`
	IDPEntries   []struct {
		ProviderID string `xml:",attr"`
	} `xml:"Scoping>IDPList>IDPEntry"`

	NameID         string
	SessionIndexes []string `xml:"SessionIndex"`
}

// decode reads a SAMLRequest parameter, which must hold the named element. It goes by the content and not by
// the binding, since senders deflate what they should not, and the login form turns a Redirect into a POST.
func decode(parameter, element string) (*etree.Element, error) {
	if parameter == "" {
		return nil, fmt.Errorf("there is no SAMLRequest parameter: send the %s by the Redirect or the POST binding", element)
	}
	// A plus sign that was not escaped arrives as a space.
	text := strings.NewReplacer(" ", "+", "\r", "", "\n", "", "\t", "", "=", "").Replace(parameter)
	document, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil {
		return nil, fmt.Errorf("the SAMLRequest is not base64: %w", err)
	}
	inflated, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(document)), maxMessage+1))
	switch {
	case err == nil:
		document = inflated
	case !bytes.HasPrefix(bytes.TrimLeft(document, "\ufeff \t\r\n"), []byte("<")):
		return nil, fmt.Errorf("the SAMLRequest is neither XML nor raw DEFLATE, with no zlib or gzip header: %w", err)
	}
	if len(document) > maxMessage {
		return nil, errTooLarge
	}
	var root *etree.Element
	if document, err = xacml.DecodeText(document, ""); err == nil {
		root, err = samlmsg.Parse(document)
	}
	if err != nil {
		return nil, fmt.Errorf("the SAMLRequest is not well-formed XML: %w", err)
	}
	if root.Tag != element || root.NamespaceURI() != samlmsg.ProtocolNamespace {
		return nil, fmt.Errorf("the SAMLRequest holds %.100s in the namespace %q, and this endpoint takes %s in %q",
			root.Tag, root.NamespaceURI(), element, samlmsg.ProtocolNamespace)
	}
	return root, nil
}
