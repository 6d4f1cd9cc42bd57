package samlidp

import (
	"cmp"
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
		failure := samlmsg.Status{Code: samlmsg.Responder, SubCode: saml.StatusAuthnFailed, Message: string(outcome.Failure)}
		if outcome.Failure == signin.NeedsForm {
			failure.SubCode = saml.StatusNoPassive
		}
		return sealer.Response(header, cmp.Or(r.refusal, failure), nil)
	}
	sealer.EncryptFor = r.listed.Encryption()
	header.NotBefore, header.NotOnOrAfter = header.Now.Add(-validBefore), header.Now.Add(validFor)
	return sealer.Response(header, samlmsg.Status{}, r.assertion(sealer.Skew(header), outcome))
}

func (r *authnRequest) assertion(h samlmsg.Header, outcome signin.Outcome) *etree.Element {
	login, nameID := outcome.Login, string(outcome.Login.Subscriber)
	if r.Scenario.Dialect.NameID == scenarios.NameIDOpaque {
		nameID = string(login.GUID)
	}
	subject := saml.Subject{
		NameID: &saml.NameID{
			Format: string(saml.PersistentNameIDFormat), NameQualifier: h.Issuer, SPNameQualifier: r.spNameQualifier(), Value: nameID,
		},
		SubjectConfirmations: []saml.SubjectConfirmation{{
			Method:                  bearerMethod,
			SubjectConfirmationData: &saml.SubjectConfirmationData{InResponseTo: h.InResponseTo, NotOnOrAfter: h.NotOnOrAfter, Recipient: h.Destination},
		}},
	}
	statement := saml.AuthnStatement{
		AuthnInstant: login.Authenticated, SessionIndex: login.SessionID(), SessionNotOnOrAfter: new(r.Clock.Wire(login.Expires).UTC()),
		AuthnContext: saml.AuthnContext{AuthnContextClassRef: &saml.AuthnContextClassRef{Value: r.context}},
	}
	assertion := samlmsg.NewAssertion(h)
	assertion.InsertChildAt(assertion.SelectElement("Conditions").Index(), subject.Element())
	assertion.AddChild(statement.Element())
	if attributes := idp.Attributes(r.Scenario, &outcome.Subscriber, login); len(attributes) > 0 {
		assertion.AddChild(attributeStatement(attributes))
	}
	return assertion
}

func attributeStatement(attributes []idp.Attribute) *etree.Element {
	var statement saml.AttributeStatement
	for _, attribute := range attributes {
		var values []saml.AttributeValue
		for _, value := range attribute.Values {
			values = append(values, saml.AttributeValue{Type: "xs:string", Value: value})
		}
		statement.Attributes = append(statement.Attributes, saml.Attribute{Name: attribute.Name, NameFormat: basicNameFormat, Values: values})
	}
	return statement.Element()
}
