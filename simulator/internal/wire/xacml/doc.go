// Package xacml reads and writes the wire formats of authorization: XACML 2.0 requests and responses,
// their SAML and SOAP wrapping, the REST form, and MRSS resources. It makes no decision.
//
// Every reader is a consumer of element events. Ordinary documents are fed to it by a fast path that
// gives up on anything unusual, and the rest by encoding/xml, which is also the source of every error.
package xacml
