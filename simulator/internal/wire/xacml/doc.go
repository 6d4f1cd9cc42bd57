// Package xacml reads and writes the wire formats of authorization: XACML 2.0 requests and responses,
// their SAML and SOAP wrapping, the REST form, and MRSS resources. It makes no decision.
package xacml
