package xacml

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
)

const maxResources = 1000

// field is what the values of an Attribute mean.
type field uint8

const (
	fieldNone field = iota
	fieldToken
	fieldSubjectID
	fieldAction
	fieldAddress
	fieldResourceID
	fieldChannel
	fieldTitle
	fieldRating
)

// frame is an open element that the grammar knows.
type frame struct {
	offset int
	part   part
	// seen has a bit for each of the shape's children that has come.
	seen uint8
}

// resourceDraft gathers the three ways in which a Resource element can describe one thing.
type resourceDraft struct {
	byID, byContent, flattened Resource
	hasID                      bool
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
	// mrss is set while the events belong to an MRSS document that came as child elements.
	mrss *mrssReader

	accessSubject bool
	field         field
	resource      resourceDraft
	value         []byte
	valueRoom     [64]byte
}

func (r *requestReader) reset() {
	*r = requestReader{doc: r.doc}
	r.frames[0].part = partDocument
	r.value = r.valueRoom[:0]
}

func (r *requestReader) start(e *element) error {
	parent := &r.frames[r.top]
	switch {
	case r.mrss != nil:
		return r.mrss.start(e)
	case r.ignored > 0:
		r.ignored++
		return nil
	case parent.part == partValue || parent.part == partContent:
		return r.startEmbedded(parent.part, e)
	case parent.part == partDocument:
		r.rooted = true
		r.request.Form = formOf(e.local)
	}
	p, err := r.place(parent, e)
	if p == partSignature {
		r.request.Query.Signed = true
	}
	if p == partIgnored || p == partSignature {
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
		}
	case partSubject:
		category := e.trimmed("SubjectCategory")
		r.accessSubject = category == "" || category == accessSubject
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

func (r *requestReader) openAttribute(parent part, e *element) {
	id, named := e.lookup("AttributeId")
	if !named {
		r.depart(e.offset, "an Attribute of "+grammar[parent].local+" has no AttributeId")
	}
	if _, typed := e.lookup("DataType"); !typed {
		r.depart(e.offset, "an Attribute of "+grammar[parent].local+" has no DataType")
	}
	r.field = fieldNone
	if parent != partSubject || r.accessSubject {
		r.field = fieldOf(parent, strings.TrimSpace(id))
	}
}

func fieldOf(parent part, id string) field {
	switch {
	case parent == partSubject && id == idToken:
		return fieldToken
	case parent == partSubject && id == idSubject:
		return fieldSubjectID
	case parent == partAction && (id == idAction || id == ""):
		return fieldAction
	// XACML itself makes the address an attribute of the subject.
	case (parent == partEnvironment || parent == partSubject) && id == idAddress:
		return fieldAddress
	case parent != partResource:
		return fieldNone
	case id == idResource:
		return fieldResourceID
	}
	key, flattened := strings.CutPrefix(id, contentURN)
	if !flattened {
		key, flattened = strings.CutPrefix(id, contentURNOLCA)
	}
	switch {
	case flattened && key == "tv-network":
		return fieldChannel
	case flattened && key == "title":
		return fieldTitle
	case flattened && (key == "rating:vchip" || key == "rating:mpaa"):
		return fieldRating
	}
	return fieldNone
}

// startEmbedded takes an element in an AttributeValue or ResourceContent, where the schema allows any.
func (r *requestReader) startEmbedded(parent part, e *element) error {
	isID := parent == partValue && r.field == fieldResourceID && !r.resource.hasID
	if e.local == "rss" && (isID || parent == partContent) {
		r.mrss = &mrssReader{}
		return r.mrss.start(e)
	}
	if isID {
		r.resource.hasID = true
		r.resource.byID.Problem = "the resource-id holds the element " + quote(e.local) + `, where text or MRSS's "rss" is wanted`
	}
	r.ignored++
	return nil
}

func (r *requestReader) text(data []byte, offset int) {
	switch s := &grammar[r.frames[r.top].part]; {
	case r.mrss != nil:
		r.mrss.text(data, offset)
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
	case r.mrss != nil:
		return r.endEmbedded(f.part)
	case r.ignored > 0:
		r.ignored--
		return nil
	}
	r.top--
	switch f.part {
	case partIssuer:
		r.keepFirst(&r.request.Query.Issuer)
	case partValue:
		r.closeValue(f.offset)
	case partContent:
		if text := string(bytes.TrimSpace(r.value)); isMRSS(text) {
			r.resource.byContent = ReadResource(text)
		}
	case partResource:
		r.request.Resources = append(r.request.Resources, r.resource.merged())
	}
	return r.checkComplete(f)
}

func (r *requestReader) endEmbedded(parent part) error {
	if err := r.mrss.end(); err != nil || r.mrss.depth > 0 {
		return err
	}
	if parent == partContent {
		r.resource.byContent = r.mrss.resource
	} else {
		r.resource.byID, r.resource.hasID = r.mrss.resource, true
	}
	r.mrss = nil
	return nil
}

func (r *requestReader) closeValue(offset int) {
	value := bytes.TrimSpace(r.value)
	if len(value) == 0 {
		return
	}
	switch r.field {
	case fieldToken:
		r.keepFirst(&r.request.Token)
	case fieldSubjectID:
		r.keepFirst(&r.request.SubjectID)
	case fieldAction:
		r.keepFirst(&r.request.Action)
	case fieldChannel:
		r.keepFirst(&r.resource.flattened.Channel)
	case fieldTitle:
		r.keepFirst(&r.resource.flattened.Title)
	case fieldRating:
		r.resource.flattened.Ratings = append(r.resource.flattened.Ratings, string(value))
	case fieldResourceID:
		if !r.resource.hasID {
			r.resource.byID, r.resource.hasID = ReadResource(string(value)), true
		}
	case fieldAddress:
		if address, ok := ParseAddress(string(value)); !ok {
			r.depart(offset, "the ip-address "+quote(string(value))+" is not an IP address")
		} else if !r.request.IP.IsValid() {
			r.request.IP = address
		}
	}
}

// keepFirst stores the text just read, unless an earlier value was stored there.
func (r *requestReader) keepFirst(dst *string) {
	if *dst == "" {
		*dst = string(bytes.TrimSpace(r.value))
	}
}

func (d *resourceDraft) merged() Resource {
	resource := d.byID
	if !d.hasID {
		resource = d.byContent
	}
	resource.Channel = cmp.Or(resource.Channel, d.flattened.Channel)
	resource.Title = cmp.Or(resource.Title, d.flattened.Title)
	resource.Ratings = append(resource.Ratings, d.flattened.Ratings...)
	if resource.Name() == "" {
		return Resource{Problem: resource.Problem}
	}
	return resource
}
