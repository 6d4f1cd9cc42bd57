package xacml

import (
	"cmp"
	"slices"
	"strings"
)

// field is what the values of an Attribute mean.
type field uint8

const (
	// fieldUnknown is an attribute that plays no part in a decision.
	fieldUnknown field = iota
	fieldToken
	fieldSubjectID
	fieldAction
	fieldAddress
	fieldResourceID
	fieldChannel
	fieldTitle
	fieldRating
	// fieldIDNamespace says whose guid the resource-id is. A catalog has one space of ids.
	fieldIDNamespace
	// fieldScope asks about the children of a resource too.
	fieldScope
)

// fields gives each field's usual name, the elements that may hold it, and the DataTypes besides string that fit it.
var fields = [...]struct {
	name    string
	parents []part
	types   []string
}{
	fieldToken:     {"subject-token", []part{partSubject}, []string{typeBase64}},
	fieldSubjectID: {"subject-id", []part{partSubject}, []string{typeURI, typeEmail, typeX500Name}},
	fieldAction:    {"action-id", []part{partAction}, []string{typeURI}},
	// XACML itself makes the address an attribute of the subject.
	fieldAddress:     {"ip-address", []part{partEnvironment, partSubject}, []string{typeAddress}},
	fieldResourceID:  {"resource-id", []part{partResource}, []string{typeURI}},
	fieldChannel:     {"tv-network", []part{partResource}, []string{typeURI}},
	fieldTitle:       {"title", []part{partResource}, nil},
	fieldRating:      {"rating", []part{partResource}, nil},
	fieldIDNamespace: {"id:namespace", []part{partResource}, []string{typeURI}},
	fieldScope:       {"scope", []part{partResource}, nil},
}

// openAttribute is the Attribute whose values are being read. Its strings may be slices of the document.
type openAttribute struct {
	field      field
	parent     part
	id, issuer string
	// hasText says that text stands directly in it.
	hasText bool
}

func (r *requestReader) openAttribute(parent part, e *element) {
	id, named := e.lookup("AttributeId")
	if !named {
		r.depart(e.offset, "an Attribute of "+grammar[parent].local+" has no AttributeId")
	}
	dataType, typed := e.lookup("DataType")
	if !typed {
		r.depart(e.offset, "an Attribute of "+grammar[parent].local+" has no DataType")
	}
	r.attribute = openAttribute{parent: parent, id: clipLabel(strings.TrimSpace(id))}
	if parent == partSubject && !r.accessSubject {
		return
	}
	f := fieldOf(parent, r.usualID(r.attribute.id))
	known, dataType := &fields[f], strings.TrimSpace(dataType)
	switch {
	case f == fieldUnknown:
	case !slices.Contains(known.parents, parent):
		r.refuse("the " + known.name + " " + quote(r.attribute.id) + " cannot be an attribute of " + grammar[parent].local)
		return
	case typed && dataType != typeString && !slices.Contains(known.types, dataType):
		r.note(e.offset, "the DataType "+quote(dataType)+" does not fit the "+known.name+", whose value is read as it is written")
	}
	r.attribute.field, r.attribute.issuer = f, e.trimmed("Issuer")
}

func fieldOf(parent part, id string) field {
	switch id {
	case idToken:
		return fieldToken
	case idSubject:
		return fieldSubjectID
	case idAction:
		return fieldAction
	case idAddress:
		return fieldAddress
	case idResource:
		return fieldResourceID
	case contentURN + "tv-network", contentURNOLCA + "tv-network":
		return fieldChannel
	case contentURN + "title", contentURNOLCA + "title":
		return fieldTitle
	case contentURN + "id:namespace", contentURNOLCA + "id:namespace":
		return fieldIDNamespace
	case idScope, idFirstScope:
		return fieldScope
	}
	switch {
	case id == "" && parent == partAction:
		return fieldAction
	case namesRating(id):
		return fieldRating
	}
	return fieldUnknown
}

// takeValue takes one value of the open attribute: its text or, if isElement, one of its child elements.
func (r *requestReader) takeValue(value string, isElement bool, offset int) {
	if value == "" {
		return
	}
	switch a := &r.attribute; a.field {
	case fieldToken:
		r.keepOne(&r.request.Token, value)
	case fieldSubjectID:
		r.request.SubjectIssuer = cmp.Or(r.request.SubjectIssuer, strings.Clone(a.issuer))
		r.keepOne(&r.request.SubjectID, value)
	case fieldAction:
		r.keepOne(&r.request.Action, value)
	case fieldAddress:
		r.request.takeAddress("ip-address", value)
	case fieldResourceID:
		r.takeResourceID(value, isElement)
	case fieldChannel:
		r.resource.beside.merge(Resource{Channel: value})
	case fieldTitle:
		r.resource.beside.merge(Resource{Title: value})
	case fieldRating:
		r.resource.beside.addRating(value, a.id)
	case fieldScope:
		if value != "Immediate" {
			r.refuse("the scope is " + quote(value) + ", and this MVPD decides only on the resource that is named")
		}
	case fieldUnknown:
		if (a.parent != partSubject || r.accessSubject) && !r.takeDescription(value) {
			r.note(offset, "the attribute "+quote(a.id)+" of "+grammar[a.parent].local+", with the value "+quote(value)+", is not read")
		}
	}
}

func (r *requestReader) keepOne(kept *string, value string) {
	r.refuse(conflict(fields[r.attribute.field].name, *kept, value))
	*kept = cmp.Or(*kept, value)
}

// takeAddress refuses what is no address, since a rule on the viewer's address would be passed over.
func (r *Request) takeAddress(name, value string) {
	switch address, ok := ParseAddress(value); {
	case !ok:
		r.Problem = cmp.Or(r.Problem, "the "+name+" "+quote(value)+" is not an IP address")
	case r.IP.IsValid():
		r.Problem = cmp.Or(r.Problem, conflict(name, r.IP.String(), address.String()))
	default:
		r.IP = address
	}
}

func (r *requestReader) takeResourceID(value string, isElement bool) {
	switch d := &r.resource; {
	case d.id != "":
		d.named.Problem = cmp.Or(d.named.Problem, nameConflict("resource-id", d.id, value))
	case isElement:
		d.id, d.named = value, readMRSS(value)
	default:
		d.id, d.named = value, readID(value)
	}
}

// takeDescription reads MRSS and ratings in a value of a Resource that has no other meaning. It reports whether there were any.
func (r *requestReader) takeDescription(value string) bool {
	var found Resource
	switch {
	case r.attribute.parent != partResource, namesLimit(r.attribute.id):
	case strings.HasPrefix(value, "<"):
		if found = readXML(value); found.Problem != "" && !isMRSS(value) {
			return false
		}
	case isEncodedMRSS(value):
		found.Problem = encodedTooOften
	case isUSRating(value):
		found.addRating(value, "")
	}
	r.resource.beside.merge(found)
	return found.Document != "" || found.Problem != "" || len(found.Ratings)+len(found.foreign) > 0
}
