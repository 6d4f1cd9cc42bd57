package xacml

import (
	"bytes"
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
)

// fields gives each field's usual name, and the DataTypes besides string that fit it.
var fields = [...]struct {
	name  string
	types []string
}{
	fieldToken:       {"subject-token", []string{typeBase64}},
	fieldSubjectID:   {"subject-id", []string{typeURI, xacmlURN + "data-type:rfc822Name", xacmlURN + "data-type:x500Name"}},
	fieldAction:      {"action-id", []string{typeURI}},
	fieldAddress:     {"ip-address", []string{"urn:oasis:names:tc:xacml:2.0:data-type:ipAddress"}},
	fieldResourceID:  {"resource-id", []string{typeURI}},
	fieldChannel:     {"tv-network", []string{typeURI}},
	fieldTitle:       {"title", nil},
	fieldRating:      {"rating", nil},
	fieldIDNamespace: {"id:namespace", []string{typeURI}},
}

// openAttribute is the Attribute whose values are being read. Its strings may be slices of the document.
type openAttribute struct {
	field      field
	parent     part
	id, issuer string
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
	r.attribute.field = fieldOf(parent, r.attribute.id)
	if r.attribute.field == fieldSubjectID {
		r.attribute.issuer = e.trimmed("Issuer")
	}
	known, dataType := &fields[r.attribute.field], strings.TrimSpace(dataType)
	if r.attribute.field != fieldUnknown && typed && dataType != typeString && !slices.Contains(known.types, dataType) {
		r.note(e.offset, "the DataType "+quote(dataType)+" does not fit the "+known.name+", whose value is read as it is written")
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
		return fieldUnknown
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
	case flattened && key == "id:namespace":
		return fieldIDNamespace
	case namesRating(id) && !namesLimit(id):
		return fieldRating
	}
	return fieldUnknown
}

func (r *requestReader) closeValue(offset int) {
	value := string(bytes.TrimSpace(r.value))
	if value == "" {
		return
	}
	switch r.attribute.field {
	case fieldToken:
		r.keepFirst(&r.request.Token, value, offset)
	case fieldSubjectID:
		if r.request.SubjectID == "" {
			r.request.SubjectIssuer = strings.Clone(r.attribute.issuer)
		}
		r.keepFirst(&r.request.SubjectID, value, offset)
	case fieldAction:
		r.keepFirst(&r.request.Action, value, offset)
	case fieldChannel:
		r.keepFirst(&r.resource.flattened.Channel, value, offset)
	case fieldTitle:
		r.keepFirst(&r.resource.flattened.Title, value, offset)
	case fieldRating:
		system := systemOf(r.attribute.id)
		r.resource.flattened.addRating(ratingText{value, r.attribute.id, system, system == systemUS})
	case fieldResourceID:
		r.keepResourceID(value, offset)
	case fieldAddress:
		r.keepAddress(value, offset)
	case fieldUnknown:
		r.closeUnknown(value, offset)
	}
}

// keepFirst stores a value, unless an earlier one was stored there.
func (r *requestReader) keepFirst(dst *string, value string, offset int) {
	if *dst != "" {
		r.noteRepeat(value, offset)
		return
	}
	*dst = value
}

func (r *requestReader) noteRepeat(value string, offset int) {
	r.note(offset, "a second "+fields[r.attribute.field].name+", "+quote(value)+", is not read: the first counts")
}

func (r *requestReader) keepResourceID(value string, offset int) {
	if r.resource.hasID {
		r.noteRepeat(value, offset)
		second := ReadResource(value)
		r.resource.flattened.ignoreAll(&second, whySecondIDIsIgnored)
		return
	}
	r.resource.byID, r.resource.hasID = ReadResource(value), true
}

func (r *requestReader) keepAddress(value string, offset int) {
	switch address, ok := ParseAddress(value); {
	case !ok:
		r.depart(offset, "the ip-address "+quote(value)+" is not an IP address")
	case r.request.IP.IsValid():
		r.noteRepeat(value, offset)
	default:
		r.request.IP = address
	}
}

// closeUnknown takes a value of an attribute that is known by no id. It may still be a rating.
func (r *requestReader) closeUnknown(value string, offset int) {
	a := &r.attribute
	rating := ratingText{value: value, label: a.id}
	isRating := namesRating(a.id) || isUSRating(value)
	switch {
	case isRating && a.parent != partResource:
		r.misplaced.ignoreRating(rating, "it stands in "+grammar[a.parent].local+", not in a Resource")
	case isRating && namesLimit(a.id):
		r.resource.flattened.ignoreRating(rating, whyLimitIsIgnored)
	case a.parent == partResource && r.readForRatings(rating, offset):
	case a.parent != partSubject || r.accessSubject:
		r.note(offset, "the attribute "+quote(a.id)+" of "+grammar[a.parent].local+", with the value "+quote(value)+", is not read")
	}
}

// readForRatings takes a text in a Resource that has no other meaning, and reports whether it has dealt with it.
func (r *requestReader) readForRatings(text ratingText, offset int) bool {
	switch resource := &r.resource.flattened; {
	case isUSRating(text.value):
		resource.addRating(text)
	case resource.takeRatingsOfMarkup(decodeMarkup(text.value)):
		r.note(offset, noteOnOtherXML)
	case resemblesRating(text.label, text.value):
		resource.ignoreLookalike(text)
	default:
		return false
	}
	return true
}
