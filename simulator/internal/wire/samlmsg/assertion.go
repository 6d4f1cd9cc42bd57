package samlmsg

import (
	"strings"

	"github.com/beevik/etree"
)

// Principal splits a SAML issuer into the service provider, and the programmer that it acts for, if any.
func Principal(issuer string) (serviceProvider, requestor string) {
	serviceProvider, requestor, _ = strings.Cut(issuer, "/on-behalf-of/")
	return serviceProvider, requestor
}

// NewAssertion starts an assertion with its Issuer and its Conditions.
func NewAssertion(h Header) *etree.Element {
	assertion := newMessage("saml:Assertion", h)
	conditions := assertion.CreateElement("saml:Conditions")
	setOptional(conditions, "NotBefore", Timestamp(h.NotBefore))
	setOptional(conditions, "NotOnOrAfter", Timestamp(h.NotOnOrAfter))
	if h.Audience == "" {
		return assertion
	}
	// All audiences stand in one restriction, since a receiver must meet each restriction.
	restriction := conditions.CreateElement("saml:AudienceRestriction")
	restriction.CreateElement("saml:Audience").SetText(h.Audience)
	// The SAML library of a provider that acts for a programmer looks for the provider's own entity id.
	if serviceProvider, _ := Principal(h.Audience); serviceProvider != h.Audience && serviceProvider != "" {
		restriction.CreateElement("saml:Audience").SetText(serviceProvider)
	}
	return assertion
}
