package xacml

import (
	"cmp"
	"slices"
	"strings"
)

// The elements that hold attributes.
const (
	subjectElement     = "Subject"
	resourceElement    = "Resource"
	actionElement      = "Action"
	environmentElement = "Environment"
)

// noAttributeID is the id of an Attribute that has none.
const noAttributeID = ""

// field is what the values of an Attribute mean.
type field struct {
	// name is its usual name, and parent the element that may hold it.
	name, parent string
	// types are the DataTypes besides string that fit it.
	types []string
}

var (
	tokenField    = &field{"subject-token", subjectElement, []string{typeBase64}}
	subjectField  = &field{"subject-id", subjectElement, []string{typeURI, typeEmail, typeX500Name}}
	actionField   = &field{"action-id", actionElement, []string{typeURI}}
	addressField  = &field{"ip-address", environmentElement, []string{typeAddress}}
	resourceField = &field{"resource-id", resourceElement, []string{typeURI}}
	channelField  = &field{"tv-network", resourceElement, []string{typeURI}}
	titleField    = &field{"title", resourceElement, nil}
	ratingField   = &field{"rating", resourceElement, nil}
	// namespaceField says whose guid the resource-id is. A catalog has one space of ids.
	namespaceField = &field{"id:namespace", resourceElement, []string{typeURI}}
	// scopeField asks about the children of a resource too.
	scopeField = &field{"scope", resourceElement, nil}
	// unknownField plays no part in a decision.
	unknownField = &field{}
)

var fields = map[string]*field{
	idToken: tokenField, idSubject: subjectField, idAction: actionField, idAddress: addressField, idResource: resourceField,
	idScope: scopeField, idFirstScope: scopeField,
	contentURN + "tv-network": channelField, contentURNOLCA + "tv-network": channelField,
	contentURN + "title": titleField, contentURNOLCA + "title": titleField,
	contentURN + "id:namespace": namespaceField, contentURNOLCA + "id:namespace": namespaceField,
}

// attribute is an Attribute whose values are being read. Its strings may be slices of the document.
type attribute struct {
	field              *field
	parent, id, issuer string
	// counts is false in a Subject other than the access subject.
	counts bool
}

func (r *requestReader) readAttribute(parent string, counts bool) {
	id, named := r.Lookup("AttributeId")
	if !named {
		r.depart(r.Offset, "an Attribute of "+parent+" has no AttributeId")
	}
	dataType, typed := r.Lookup("DataType")
	if !typed {
		dataType = typeString
		r.depart(r.Offset, "an Attribute of "+parent+" has no DataType")
	}
	a := attribute{field: unknownField, parent: parent, id: clipLabel(strings.TrimSpace(id)), issuer: r.Trimmed("Issuer"), counts: counts}
	if counts {
		a.field = r.fieldOf(parent, a.id, strings.TrimSpace(dataType))
	}
	if f := r.children(attributeShape, func() { r.readValues(&a) }); f.seen == 0 && f.hasText {
		r.refuse("the value of the attribute " + quote(a.id) + " is not in an AttributeValue")
	}
}

func (r *requestReader) fieldOf(parent, id, dataType string) *field {
	usual := r.usualID(id)
	f := fields[usual]
	switch {
	case f != nil:
	case usual == noAttributeID && parent == actionElement:
		f = actionField
	case namesRating(usual):
		f = ratingField
	default:
		return unknownField
	}
	// XACML itself makes the address an attribute of the subject.
	if parent != f.parent && (f != addressField || parent != subjectElement) {
		r.refuse("the " + f.name + " " + quote(id) + " cannot be an attribute of " + parent)
		return unknownField
	}
	if dataType != typeString && !slices.Contains(f.types, dataType) {
		r.note(r.Offset, "the DataType "+quote(dataType)+" does not fit the "+f.name+", whose value is read as it is written")
	}
	return f
}

// readValues takes an element's text as one value, and each child element as one more, as it was written.
func (r *requestReader) readValues(a *attribute) {
	r.checkAttributes(valueShape)
	offset := r.Offset
	text := r.Text(func() {
		offset := r.Offset
		r.takeValue(a, strings.Clone(r.Source()), true, offset)
	})
	r.takeValue(a, text, false, offset)
}

func (r *requestReader) takeValue(a *attribute, value string, isElement bool, offset int) {
	if value == "" || !a.counts {
		return
	}
	keepOne := func(kept *string) {
		r.refuse(conflict(a.field.name, *kept, value))
		*kept = cmp.Or(*kept, value)
	}
	switch a.field {
	case tokenField:
		keepOne(&r.request.Token)
	case subjectField:
		r.request.SubjectIssuer = cmp.Or(r.request.SubjectIssuer, strings.Clone(a.issuer))
		keepOne(&r.request.SubjectID)
	case actionField:
		keepOne(&r.request.Action)
	case addressField:
		r.request.takeAddress("ip-address", value)
	case resourceField:
		r.resource.takeID(value, isElement)
	case channelField:
		r.resource.beside.merge(Resource{Channel: value})
	case titleField:
		r.resource.beside.merge(Resource{Title: value})
	case ratingField:
		r.resource.beside.addRating(value, a.id)
	case scopeField:
		if value != "Immediate" {
			r.refuse("the scope is " + quote(value) + ", and this MVPD decides only on the resource that is named")
		}
	case unknownField:
		if a.parent != resourceElement || namesLimit(a.id) || !r.resource.takeDescription(value) {
			r.note(offset, "the attribute "+quote(a.id)+" of "+a.parent+", with the value "+quote(value)+", is not read")
		}
	}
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
