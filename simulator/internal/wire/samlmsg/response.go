package samlmsg

import (
	"cmp"
	"fmt"
	"time"

	"github.com/beevik/etree"
	"github.com/crewjam/saml/xmlenc"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// StatusCode is the URI of a SAML status. crewjam/saml's constants, such as StatusNoPassive, fit it too.
type StatusCode string

// The top-level status codes.
const (
	Success   StatusCode = "urn:oasis:names:tc:SAML:2.0:status:Success"
	Requester StatusCode = "urn:oasis:names:tc:SAML:2.0:status:Requester"
	Responder StatusCode = "urn:oasis:names:tc:SAML:2.0:status:Responder"
)

// Status is the outcome that a response reports. The zero value is Success.
type Status struct {
	Code StatusCode
	// SubCode and Message are optional.
	SubCode StatusCode
	Message string
}

// Response returns a samlp:Response around assertion, which it takes over and changes; nil is for a
// failure. A response with no assertion is itself signed, unless the placement is SignNone. The bytes
// have no XML declaration, and still verify inside a SOAP envelope.
func (s Sealer) Response(h Header, status Status, assertion *etree.Element) ([]byte, error) {
	response := s.NewResponse("samlp:Response", h, status)
	if s.OmitAssertion {
		assertion = nil
	}
	if assertion != nil {
		response.AddChild(assertion)
	}
	if s.Edit != nil {
		s.Edit(response)
	}
	finish := s.seal
	if assertion != nil && s.Forgery != nil {
		finish = s.forge
	} else if assertion != nil && s.Flaw == scenarios.FailTampered {
		finish = s.tamper
	}
	if err := finish(response, assertion); err != nil {
		return nil, err
	}
	return Marshal(response), nil
}

// NewResponse starts a samlp:Response or a samlp:LogoutResponse, as far as its status.
func (s Sealer) NewResponse(tag string, h Header, status Status) *etree.Element {
	h = s.Skew(h)
	response := newMessage(tag, h)
	response.CreateAttr("xmlns:samlp", ProtocolNamespace)
	setOptional(response, "InResponseTo", h.InResponseTo)
	setOptional(response, "Destination", h.Destination)
	cmp.Or(s.Status, status).addTo(response)
	return response
}

// seal signs and encrypts a response and its assertion, which may be nil.
func (s Sealer) seal(response, assertion *etree.Element) error {
	if assertion != nil {
		// Signed or not, the assertion must declare the prefixes of its types: readers cut it out.
		pinTypePrefixes(assertion)
		if s.Placement == scenarios.SignAssertion || s.Placement == scenarios.SignBoth {
			if err := s.Sign(assertion); err != nil {
				return err
			}
		}
		if err := s.encrypt(assertion); err != nil {
			return err
		}
	}
	if s.Placement != scenarios.SignAssertion || assertion == nil {
		return s.Sign(response)
	}
	return nil
}

// encrypt replaces assertion, within its parent, by an EncryptedAssertion.
func (s Sealer) encrypt(assertion *etree.Element) error {
	if s.EncryptFor == nil {
		return nil
	}
	// RSA-OAEP with SHA-1 around AES-256-CBC is what every reader of XML Encryption 1.0 must support.
	encrypter := xmlenc.OAEP()
	encrypter.DigestMethod = xmlenc.SHA1
	data, err := encrypter.Encrypt(s.EncryptFor, Marshal(detach(assertion)), nil)
	if err != nil {
		return fmt.Errorf("encrypting the assertion for %q: %w", s.EncryptFor.Subject, err)
	}
	data.CreateAttr("Type", "http://www.w3.org/2001/04/xmlenc#Element")
	encrypted, response := etree.NewElement("saml:EncryptedAssertion"), assertion.Parent()
	encrypted.AddChild(data)
	response.InsertChildAt(assertion.Index(), encrypted)
	response.RemoveChild(assertion)
	return nil
}

func (s Status) addTo(response *etree.Element) {
	status := response.CreateElement("samlp:Status")
	code := status.CreateElement("samlp:StatusCode")
	code.CreateAttr("Value", string(cmp.Or(s.Code, Success)))
	if s.SubCode != "" {
		code.CreateElement("samlp:StatusCode").CreateAttr("Value", string(s.SubCode))
	}
	if s.Message != "" {
		status.CreateElement("samlp:StatusMessage").SetText(s.Message)
	}
}

// newMessage starts a response or an assertion, which open alike.
func newMessage(tag string, h Header) *etree.Element {
	el := etree.NewElement(tag)
	el.CreateAttr("xmlns:saml", AssertionNamespace)
	el.CreateAttr("ID", NewID())
	el.CreateAttr("Version", "2.0")
	el.CreateAttr("IssueInstant", Timestamp(h.Now))
	el.CreateElement("saml:Issuer").SetText(h.Issuer)
	return el
}

func setOptional(el *etree.Element, name, value string) {
	if value != "" {
		el.CreateAttr(name, value)
	}
}

// Timestamp writes a time as SAML does, and the zero time as nothing.
func Timestamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000Z")
}
