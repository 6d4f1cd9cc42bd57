package xacml

import (
	"cmp"
	"net/netip"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// Form is the wrapping in which a request came, and so the one in which it is answered.
type Form int

// The forms.
const (
	// Bare is a XACML Request alone.
	Bare Form = iota
	// SAML is an XACMLAuthzDecisionQuery alone.
	SAML
	// SOAP is an XACMLAuthzDecisionQuery in a SOAP 1.1 envelope.
	SOAP
	// BareInSOAP is a XACML Request in a SOAP 1.1 envelope.
	BareInSOAP
)

// HasQuery reports whether the request is a SAML query, whose answer is a SAML response.
func (f Form) HasQuery() bool { return f == SAML || f == SOAP }

// HasEnvelope reports whether the request came in SOAP.
func (f Form) HasEnvelope() bool { return f == SOAP || f == BareInSOAP }

// Request is what a broker asked. Its strings share no memory with the body that it was read from.
type Request struct {
	Form Form
	// Token is the access subject's subject-token, trimmed but not decoded.
	Token     string
	SubjectID string
	// SubjectIssuer is the Issuer of the subject-id's Attribute: who gave that id out.
	SubjectIssuer string
	// Resources has one entry for each Resource element, in order, also for one that names nothing.
	Resources []Resource
	// Action is empty when the request names none.
	Action string
	// IP is the viewer's address, or zero when it is absent.
	IP netip.Addr
	// Problem says why the request cannot be decided: it has something that would bear on the
	// decision, and that cannot be honoured.
	Problem string
	// Departures lists what was accepted although the schema forbids it. Each is given once, with
	// the line on which it was first seen, and at most 20 are kept.
	Departures []string
	// Notes lists, in the same way, what the schema allows and has no bearing on the decision.
	Notes []string
	// NotUnderstood comes with the error for a SOAP header that has mustUnderstand.
	NotUnderstood bool
	// Query is set in the forms SAML and SOAP.
	Query Query
}

// Query is the SAML wrapping of a request.
type Query struct {
	ID, Issuer, Destination string
	ReturnContext           bool
	// Namespace tells the version of the SAML profile of XACML.
	Namespace string
}

var statementNamespaces = map[string]string{nsQuery: nsStatement, nsFirstQuery: nsFirstStatement, nsErrataQuery: nsErrataStatement}

// StatementNamespace returns that of the decision statement, in the query's version of the profile.
func (q Query) StatementNamespace() string { return statementNamespaces[q.Namespace] }

// ReadRequestIn reads a request in any of its forms, for an MVPD whose dialect, unless it is nil, renames attributes.
// With an error come only Form, Query and NotUnderstood, as far as they can be told, so that the refusal can be wrapped to match.
func ReadRequestIn(dialect *scenarios.Dialect, body []byte, contentType string) (Request, error) {
	text, err := DecodeText(body, contentType)
	if err != nil {
		return Request{Form: guessForm(string(body))}, err
	}
	r := requestReader{Scanner: openBody(text), dialect: cmp.Or(dialect, usualDialect)}
	defer r.Close()
	if !r.readDocument() {
		r.request.Form = guessForm(string(text))
	}
	if r.Err() != nil {
		return Request{Form: r.request.Form, Query: r.request.Query, NotUnderstood: r.request.NotUnderstood}, r.Err()
	}
	return r.request, nil
}

// guessForm serves for a document that was refused before its root element.
func guessForm(doc string) Form {
	switch {
	case strings.Contains(doc, nsSOAP), strings.Contains(doc, nsSOAP12):
		return SOAP
	case containsAny(doc, nsQuery, nsFirstQuery, nsErrataQuery):
		return SAML
	}
	return Bare
}
