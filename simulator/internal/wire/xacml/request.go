package xacml

import (
	"net/netip"
	"strings"
	"sync"
	"unsafe"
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
)

// Request is what a broker asked. Its strings share no memory with the body that it was read from.
type Request struct {
	Form Form
	// Token is the access subject's subject-token, trimmed but not decoded.
	Token     string
	SubjectID string
	// Resources has one entry for each Resource element, in order, also for one that names nothing.
	Resources []Resource
	// Action is empty when the request names none.
	Action string
	// IP is the viewer's address, or zero when it is absent or unreadable.
	IP netip.Addr
	// Departures lists what was accepted although the schema forbids it. Each is given once, with
	// the line on which it was first seen, and at most 20 are kept.
	Departures []string
	// Query is set in the forms SAML and SOAP.
	Query Query
}

// Query is the SAML wrapping of a request.
type Query struct {
	ID, Issuer, Destination string
	// Signed says only that the query has a Signature element; nothing here verifies it.
	ReturnContext, Signed bool
}

// Resource is one thing that a viewer wants to watch.
type Resource struct {
	// ID is the resource-id as it was spelled, or the guid of an MRSS item.
	ID string
	// Channel is the tv-network attribute, or the title of an MRSS channel.
	Channel string
	// Title is the title attribute, or the title of an MRSS item.
	Title string
	// Ratings holds the values given under known schemes, unparsed.
	Ratings []string
	// Problem says why this resource cannot be read. The rest of the request stands.
	Problem string
}

// Name returns what a Result's ResourceId calls the resource.
func (r Resource) Name() string {
	if r.ID != "" {
		return r.ID
	}
	return r.Channel
}

// ReadRequest reads a request in any of its forms. The error is a [*SyntaxError]; with it come only
// the Form and the Query, as far as they can be told, so that the refusal can be wrapped to match.
func ReadRequest(body []byte, contentType string) (Request, error) {
	text, err := DecodeText(body, contentType)
	if err != nil {
		return Request{Form: guessForm(string(body))}, err
	}
	reader, _ := idleReaders.Get().(*requestReader)
	defer func() {
		*reader = requestReader{}
		idleReaders.Put(reader)
	}()
	// A copy would be a sixth of a request's garbage. The reader clones what it keeps, which the fuzz tests check.
	reader.doc = unsafe.String(unsafe.SliceData(text), len(text))
	if err := walk(reader.doc, reader); err != nil {
		if !reader.rooted {
			return Request{Form: guessForm(reader.doc)}, err
		}
		return Request{Form: reader.request.Form, Query: reader.request.Query}, err
	}
	return reader.request, nil
}

var idleReaders = sync.Pool{New: func() any { return new(requestReader) }}

// guessForm serves for a document that was refused before its root element.
func guessForm(doc string) Form {
	switch {
	case strings.Contains(doc, nsSOAP), strings.Contains(doc, nsSOAP12):
		return SOAP
	case strings.Contains(doc, nsQuery):
		return SAML
	}
	return Bare
}
