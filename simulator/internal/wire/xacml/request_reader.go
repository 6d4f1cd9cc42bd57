package xacml

import (
	"cmp"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

const maxResources = 1000

// requestReader builds a Request. Each of its read methods starts at an element's start tag.
type requestReader struct {
	*markup.Scanner
	dialect  *scenarios.Dialect
	request  Request
	resource resourceDraft
}

// readDocument reports whether it got as far as the root.
func (r *requestReader) readDocument() (rooted bool) {
	for root := range r.Children() {
		rooted, r.request.Form = true, rootForms[root]
		if r.place(&frame{shape: documentShape}) {
			r.readMessage()
		}
	}
	if r.StrayDeclaration > 0 {
		r.depart(r.StrayDeclaration, "an XML declaration stands inside the document")
	}
	return rooted
}

var rootForms = map[string]Form{"Envelope": SOAP, queryElement: SAML}

func (r *requestReader) readMessage() {
	switch r.Local {
	case "Envelope":
		r.children(envelopeShape, r.readEnvelopePart)
	case queryElement:
		r.readQuery()
	default:
		if r.request.Form == SOAP {
			r.request.Form = BareInSOAP
		}
		r.children(requestShape, r.readRequestPart)
	}
}

func (r *requestReader) readEnvelopePart() {
	if r.Local == "Header" {
		r.children(headerShape, r.checkHeader)
	} else {
		r.children(bodyShape, r.readMessage)
	}
}

func (r *requestReader) readQuery() {
	r.checkQuery()
	query := &r.request.Query
	query.ID, query.Destination = strings.Clone(r.Trimmed("ID")), strings.Clone(r.Trimmed("Destination"))
	query.ReturnContext, query.Namespace = isTrue(r.Trimmed("ReturnContext")), messages[bodyShape.find(r.Space, r.Local)].space
	r.children(queryShape, func() {
		switch r.Local {
		case "Issuer":
			r.checkAttributes(issuerShape)
			query.Issuer = cmp.Or(query.Issuer, r.Text(func() { r.unknownElement(&frame{shape: queryShape, local: "Issuer"}) }))
		case "Request":
			r.children(requestShape, r.readRequestPart)
		case "Extensions":
			r.note(r.Offset, "the query's Extensions are not read")
		case "Policy", "PolicySet", "ReferencedPolicies":
			r.refuse("the query brings a " + r.Local + ", and this MVPD decides only by its own")
		}
	})
}

func (r *requestReader) readRequestPart() {
	switch part := r.Local; part {
	case subjectElement:
		category := r.Trimmed("SubjectCategory")
		counts := category == "" || category == accessSubject
		if !counts {
			r.note(r.Offset, "the Subject of the category "+quote(category)+" is not read: only the access subject counts")
		}
		r.children(subjectShape, func() { r.readAttribute(part, counts) })
	case resourceElement:
		r.readResource()
	default:
		r.children(listShape, func() { r.readAttribute(part, true) })
	}
}

func (r *requestReader) readResource() {
	if len(r.request.Resources) == maxResources {
		r.Fail("the request has more than the limit of %d resources", maxResources)
	}
	r.resource = resourceDraft{}
	r.children(resourceShape, func() {
		if r.Local == "Attribute" {
			r.readAttribute(resourceElement, true)
		} else {
			r.readValues(&attribute{field: unknownField, parent: resourceElement, id: "ResourceContent", counts: true})
		}
	})
	r.request.Resources = append(r.request.Resources, r.resource.finish())
}
