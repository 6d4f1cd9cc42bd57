package samlidp

import (
	"time"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp"
	"github.com/mvpdsim/mvpdsim/simulator/internal/idp/signin"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

const (
	bearerMethod      = "urn:oasis:names:tc:SAML:2.0:cm:bearer"
	basicNameFormat   = "urn:oasis:names:tc:SAML:2.0:attrname-format:basic"
	password          = contextClasses + "Password"
	protectedPassword = contextClasses + "PasswordProtectedTransport"

	// An assertion holds from a little before it is made, since a broker's clock is never quite ours.
	validBefore = 30 * time.Second
	validFor    = 5 * time.Minute
)

func (r *authnRequest) response(outcome signin.Outcome) ([]byte, error) {
	header, sealer := r.header(r.demand.Issuer(), r.acsURL), r.sealer()
	if outcome.Login == nil {
		return sealer.Response(header, statusOf(outcome.Failure), nil)
	}
	if r.listed != nil {
		sealer.EncryptFor = r.listed.Encryption()
	}
	header.NotBefore, header.NotOnOrAfter = header.Now.Add(-validBefore), header.Now.Add(validFor)
	assertion, err := r.assertion(sealer.Skew(header), outcome.Login)
	if err != nil {
		return nil, err
	}
	// These join afterwards, since the library gives up at 1,000 elements and a subscriber may have more channels.
	if attributes := idp.Attributes(r.Scenario, &outcome.Subscriber, outcome.Login); len(attributes) > 0 {
		assertion.AddChild(attributeStatement(attributes))
	}
	return sealer.Response(header, samlmsg.Status{}, assertion)
}

func (r *authnRequest) assertion(h samlmsg.Header, login *idp.Login) (*etree.Element, error) {
	assertion := saml.Assertion{
		ID: samlmsg.NewID(), Version: "2.0", IssueInstant: h.Now, Issuer: saml.Issuer{Value: h.Issuer},
		Subject: &saml.Subject{
			NameID: &saml.NameID{
				Format: string(saml.PersistentNameIDFormat), NameQualifier: h.Issuer, SPNameQualifier: r.spNameQualifier(), Value: r.nameID(login),
			},
			SubjectConfirmations: []saml.SubjectConfirmation{{
				Method:                  bearerMethod,
				SubjectConfirmationData: &saml.SubjectConfirmationData{InResponseTo: h.InResponseTo, NotOnOrAfter: h.NotOnOrAfter, Recipient: h.Destination},
			}},
		},
		Conditions: &saml.Conditions{
			NotBefore: h.NotBefore, NotOnOrAfter: h.NotOnOrAfter,
			AudienceRestrictions: []saml.AudienceRestriction{audienceOf(h)},
		},
		AuthnStatements: []saml.AuthnStatement{{
			AuthnInstant: login.Authenticated, SessionIndex: login.SessionID(), SessionNotOnOrAfter: new(r.Clock.Wire(login.Expires).UTC()),
			AuthnContext: saml.AuthnContext{AuthnContextClassRef: &saml.AuthnContextClassRef{Value: r.context}},
		}},
	}
	return assertion.CanonicalElement()
}

func (r *authnRequest) nameID(login *idp.Login) string {
	if r.Scenario.Dialect.NameID == scenarios.NameIDOpaque {
		return string(login.GUID)
	}
	return string(login.Subscriber)
}

// audienceOf has all audiences in one restriction, since a provider must meet each restriction.
func audienceOf(h samlmsg.Header) saml.AudienceRestriction {
	audiences := h.Audiences()
	restriction := saml.AudienceRestriction{Audience: saml.Audience{Value: audiences[0]}}
	for _, audience := range audiences[1:] {
		restriction.AdditionalAudiences = append(restriction.AdditionalAudiences, saml.Audience{Value: audience})
	}
	return restriction
}

func attributeStatement(attributes []idp.Attribute) *etree.Element {
	var statement saml.AttributeStatement
	for _, attribute := range attributes {
		values := make([]saml.AttributeValue, len(attribute.Values))
		for i, value := range attribute.Values {
			values[i] = saml.AttributeValue{Type: "xs:string", Value: value}
		}
		statement.Attributes = append(statement.Attributes, saml.Attribute{Name: attribute.Name, NameFormat: basicNameFormat, Values: values})
	}
	return statement.Element()
}
