package xacml

import (
	"bytes"
	"fmt"
	"strings"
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
	request Request
	rooted  bool

	// The grammar is at most this deep: the document, then Envelope down to AttributeValue.
	frames [8]frame
	top    int
	// ignored counts the open elements of a subtree that nobody asked for.
	ignored int
	// embedded takes the events while its depth is above 0.
	embedded embedding

	accessSubject bool
	attribute     openAttribute
	resource      resourceDraft
	// misplaced gathers the ratings that stand outside every Resource.
	misplaced Resource
	value     []byte
	valueRoom [64]byte
}

func (r *requestReader) reset() {
	*r = requestReader{doc: r.doc}
	r.frames[0].part = partDocument
	r.value = r.valueRoom[:0]
}

func (r *requestReader) start(e *element) error {
	parent := &r.frames[r.top]
	switch {
	case r.embedded.depth > 0:
		return r.embedded.start(e)
	case r.ignored > 0:
		r.ignored++
		return nil
	case parent.part == partValue || parent.part == partContent:
		return r.startEmbedded(parent.part, e)
	case parent.part == partHeader:
		r.ignored++
		return r.checkHeader(e)
	case parent.part == partDocument:
		r.rooted = true
		r.request.Form = formOf(e.local)
	}
	p, err := r.place(parent, e)
	if p == partSignature {
		r.request.Query.Signed = true
	}
	if p == partUnread {
		r.note(e.offset, "the query's "+e.local+" is not read")
	}
	if p == partIgnored || p == partSignature || p == partUnread {
		r.ignored++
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
			Profile:       profileOf(e.space),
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
	case partIssuer, partContent, partValue:
		r.value = r.value[:0]
	}
	return nil
}

func (r *requestReader) text(data string, offset int) {
	switch s := &grammar[r.frames[r.top].part]; {
	case r.embedded.depth > 0:
		r.embedded.text(data, offset)
	case r.ignored > 0:
	case s.mixed:
		r.value = append(r.value, data...)
	case !isBlank(data):
		r.depart(len(r.doc)-len(trimLeft(r.doc[offset:])), s.local+" has stray text between its elements")
	}
}

func (r *requestReader) strayDeclaration(offset int) {
	r.depart(offset, "an XML declaration stands inside the document")
}

func (r *requestReader) end() error {
	f := &r.frames[r.top]
	switch {
	case r.embedded.depth > 0:
		return r.endEmbedded(f.part)
	case r.ignored > 0:
		r.ignored--
		return nil
	}
	r.top--
	switch f.part {
	case partIssuer:
		if r.request.Query.Issuer == "" {
			r.request.Query.Issuer = string(bytes.TrimSpace(r.value))
		}
	case partValue:
		r.closeValue(f.offset)
	case partContent:
		r.closeContent(f.offset)
	case partResource:
		r.closeResource(f.offset)
	case partRequest:
		for i := range r.request.Resources {
			r.request.Resources[i].takeRatings(&r.misplaced)
		}
	}
	return r.checkComplete(f)
}
