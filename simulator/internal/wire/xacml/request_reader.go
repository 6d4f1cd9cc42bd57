package xacml

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const maxResources = 1000

// frame is an open element that the grammar knows.
type frame struct {
	offset int
	part   part
	// seen has a bit for each of the shape's children that has come.
	seen uint8
}

// requestReader is the consumer that builds a Request.
type requestReader struct {
	doc     string
	dialect *scenarios.Dialect
	request Request
	rooted  bool

	// The grammar is at most this deep: the document, then Envelope down to AttributeValue.
	frames [8]frame
	top    int
	// skipped counts the open elements of a subtree that the grammar does not know, which began at skippedFrom.
	skipped, skippedFrom int

	accessSubject bool
	attribute     openAttribute
	resource      resourceDraft
	value         []byte
	valueRoom     [64]byte
}

func (r *requestReader) reset() {
	*r = requestReader{doc: r.doc, dialect: cmp.Or(r.dialect, usualDialect)}
	r.frames[0].part = partDocument
	r.value = r.valueRoom[:0]
}

func (r *requestReader) start(e *element) error {
	parent := &r.frames[r.top]
	switch {
	case r.skipped > 0:
		r.skipped++
		return nil
	case parent.part == partValue || parent.part == partContent:
		r.skipped, r.skippedFrom = 1, e.offset
		return nil
	case parent.part == partHeader:
		r.skipped++
		return r.checkHeader(e)
	case parent.part == partDocument:
		r.rooted = true
		r.request.Form = formOf(e.local)
	}
	p, err := r.place(parent, e)
	switch p {
	case partExtensions:
		r.note(e.offset, "the query's Extensions are not read")
	case partPolicy:
		r.refuse("the query brings a " + e.local + ", and this MVPD decides only by its own")
	}
	if p < partDocument {
		r.skipped++
		return err
	}
	r.checkAttributes(p, e)
	r.top++
	r.frames[r.top] = frame{offset: e.offset, part: p}
	return r.open(p, parent.part, e)
}

func formOf(root string) Form {
	switch root {
	case "Envelope":
		return SOAP
	case "XACMLAuthzDecisionQuery":
		return SAML
	}
	return Bare
}

func (r *requestReader) open(p, parent part, e *element) error {
	switch p {
	case partQuery:
		r.checkQuery(e)
		context := e.trimmed("ReturnContext")
		r.request.Query = Query{
			ID:            strings.Clone(e.trimmed("ID")),
			Destination:   strings.Clone(e.trimmed("Destination")),
			ReturnContext: context == "1" || strings.EqualFold(context, "true"),
			Namespace:     strings.Clone(e.space),
		}
	case partRequest:
		if parent == partBody {
			r.request.Form = BareInSOAP
		}
	case partSubject:
		category := e.trimmed("SubjectCategory")
		r.accessSubject = category == "" || category == accessSubject
		if !r.accessSubject {
			r.note(e.offset, "the Subject of the category "+quote(category)+" is not read: only the access subject counts")
		}
	case partResource:
		if len(r.request.Resources) == maxResources {
			return fmt.Errorf("the request has more than the limit of %d resources", maxResources)
		}
		r.resource = resourceDraft{}
	case partAttribute:
		r.openAttribute(parent, e)
	case partContent:
		r.attribute, r.value = openAttribute{parent: partResource, id: "ResourceContent"}, r.value[:0]
	case partIssuer, partValue:
		r.value = r.value[:0]
	}
	return nil
}

func (r *requestReader) text(data string, offset int) {
	switch s := &grammar[r.frames[r.top].part]; {
	case r.skipped > 0:
	case s.mixed:
		r.value = append(r.value, data...)
	case !isBlank(data):
		r.attribute.hasText = true
		r.depart(len(r.doc)-len(trimLeft(r.doc[offset:])), s.local+" has stray text between its elements")
	}
}

func (r *requestReader) strayDeclaration(offset int) {
	r.depart(offset, "an XML declaration stands inside the document")
}

func (r *requestReader) end(offset int) error {
	f := &r.frames[r.top]
	if r.skipped > 0 {
		r.skipped--
		if r.skipped == 0 && (f.part == partValue || f.part == partContent) {
			// A child element is one more value, as it was written.
			r.takeValue(strings.Clone(r.doc[r.skippedFrom:offset]), true, r.skippedFrom)
		}
		return nil
	}
	r.top--
	switch f.part {
	case partIssuer:
		if r.request.Query.Issuer == "" {
			r.request.Query.Issuer = string(bytes.TrimSpace(r.value))
		}
	case partValue, partContent:
		r.takeValue(string(bytes.TrimSpace(r.value)), false, f.offset)
	case partAttribute:
		if f.seen == 0 && r.attribute.hasText {
			r.refuse("the value of the attribute " + quote(r.attribute.id) + " is not in an AttributeValue")
		}
	case partResource:
		r.request.Resources = append(r.request.Resources, r.resource.finish())
	}
	return r.checkComplete(f)
}
