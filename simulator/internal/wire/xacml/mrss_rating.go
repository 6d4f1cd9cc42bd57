package xacml

import (
	"cmp"
	"strings"
)

// This file finds the ratings in MRSS: in the elements that say they hold one, and alone in any other.

// textRole says what the text of an element or attribute is.
type textRole struct {
	// label is a rating's scheme, or else the element's name.
	label string
	// rating is true within a rating. prose is true within a text that is none, however it is spelt.
	rating, prose bool
}

// roleOf tells that from the current element's name and attributes.
func (m *mrssReader) roleOf(parent textRole) textRole {
	scheme := m.firstAttribute("scheme", "system")
	// An element for any kind of value, such as meta, param or category, says in an attribute what it holds.
	holds := m.firstAttribute("domain", "name", "property", "key", "type")
	name := clipLabel(m.Local)
	if holds != "" && (namesRating(holds) || !namesRating(name)) {
		name = holds
	}
	role := textRole{label: cmp.Or(scheme, name)}
	switch {
	case namesLimit(name), namesLimit(scheme):
		role.prose = true
	case namesOtherThanALevel(name), containsAny(scheme, "subrating"):
	case namesRating(name), namesRating(scheme), scheme != "" && systemOf(scheme) >= systemUS:
		role.rating = true
	case parent.prose, namesProse(m.Local), namesProse(holds):
		role.prose = true
	case parent.rating:
		role.label, role.rating = parent.label, true
	}
	return role
}

// firstAttribute returns the first of these attributes that has a value, in any letter case and namespace.
func (m *mrssReader) firstAttribute(locals ...string) string {
	for _, local := range locals {
		for _, a := range m.Attrs {
			if value := strings.TrimSpace(a.Value); value != "" && a.Space != "xmlns" && strings.EqualFold(a.Local, local) {
				return clipLabel(value)
			}
		}
	}
	return ""
}

func (m *mrssReader) readAttributes(role textRole) {
	for _, a := range m.Attrs {
		if a.Space == "xmlns" {
			continue
		}
		in := role
		if !isOneOf(a.Local, "value", "code", "content") {
			in = textRole{label: a.Local, rating: namesRating(a.Local), prose: namesProse(a.Local) || namesLimit(a.Local)}
		}
		m.readValue(in, strings.TrimSpace(a.Value))
	}
}

// readValue takes the text of an element or an attribute that does not name the resource.
func (m *mrssReader) readValue(in textRole, value string) {
	switch {
	case value == "", in.prose:
	case in.rating:
		m.resource.addRating(value, in.label)
	case isOneOf(in.label, "adult", "isAdult") && isOneOf(value, "true", "yes", "1"):
		m.resource.addRating("adult", "")
	case namesSystem(in.label) && strings.HasSuffix(ratingKey(value), "TVPG"):
		// TVPG is also a name of the whole system.
	case isUSRating(value):
		m.resource.addRating(value, "")
	}
}

// namesProse reports whether a name is that of a title, an id or a description, which may be spelt like a rating.
func namesProse(name string) bool {
	return hasAnySuffix(name, "title", "description", "summary", "synopsis", "guid", "identifier", "_id", "-id", ":id") ||
		strings.EqualFold(name, "id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID")
}
