// Package samlidp is the SAML 2.0 front end of an MVPD's logins: metadata, single sign-on and single logout.
package samlidp

import (
	"bytes"
	"compress/flate"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/xacml"
)

// maxMessage is some twenty times a signed request with its certificate.
const maxMessage = 128 << 10

var errTooLarge = fmt.Errorf("the SAMLRequest is over the limit of %d KiB of XML", maxMessage>>10)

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

// unmarshal fills one of crewjam/saml's message types.
func unmarshal[T any](root *etree.Element) (*T, error) {
	message := new(T)
	if err := xml.Unmarshal(samlmsg.Marshal(root), message); err != nil {
		return nil, fmt.Errorf("the %s cannot be read: %.300s", root.Tag, err.Error())
	}
	return message, nil
}

func issuerOf(root *etree.Element) (string, error) {
	for child := range root.ChildElementsSeq() {
		if child.Tag != "Issuer" || child.NamespaceURI() != samlmsg.AssertionNamespace {
			continue
		}
		if issuer := strings.TrimSpace(child.Text()); issuer != "" {
			return issuer, nil
		}
	}
	return "", errors.New("the " + root.Tag + " has no Issuer in the namespace " + samlmsg.AssertionNamespace)
}

func deflate(document []byte) string {
	var packed bytes.Buffer
	writer, _ := flate.NewWriter(&packed, flate.BestSpeed) // the level is valid, and a buffer takes every write
	_, _ = writer.Write(document)
	_ = writer.Close()
	return base64.StdEncoding.EncodeToString(packed.Bytes())
}
