package samlmsg

import "strings"

// Principal splits a SAML issuer into the service provider, and the programmer that it acts for, if any.
func Principal(issuer string) (serviceProvider, requestor string) {
	serviceProvider, requestor, _ = strings.Cut(issuer, "/on-behalf-of/")
	return serviceProvider, requestor
}

// Audiences lists the audience and, when it acts for a programmer, also its own entity id, which is
// the one that its SAML library looks for.
func (h Header) Audiences() []string {
	if serviceProvider, _ := Principal(h.Audience); serviceProvider != h.Audience && serviceProvider != "" {
		return []string{h.Audience, serviceProvider}
	}
	return []string{h.Audience}
}
