package xacml

import (
	"cmp"
	"strings"
)

// This file finds the ratings in MRSS: in the elements that say they hold one, and alone in any other.

// frameOf tells from an element's name and attributes what its text is.
func frameOf(e *element, parent mrssFrame) mrssFrame {
	scheme := firstAttribute(e, "scheme", "system")
	// An element for any kind of value, such as meta, param or category, says in an attribute what it holds.
	holds := firstAttribute(e, "domain", "name", "property", "key", "type")
	name := clipLabel(e.local)
	if namesRating(holds) || !namesRating(name) {
		name = cmp.Or(holds, name)
	}
	frame := mrssFrame{label: cmp.Or(scheme, name)}
	switch {
	case namesLimit(name), namesLimit(scheme):
		frame.prose = true
	case namesOtherThanALevel(name), containsAny(scheme, "subrating"):
	case namesRating(name), namesRating(scheme), scheme != "" && systemOf(scheme) >= systemUS:
		frame.rating = true
	case parent.prose, namesProse(e.local), namesProse(holds):
		frame.prose = true
	case parent.rating:
		frame.label, frame.rating = parent.label, true
	}
	return frame
}

// firstAttribute returns the first of these attributes that has a value, in any letter case and namespace.
func firstAttribute(e *element, locals ...string) string {
	for _, local := range locals {
		for _, a := range e.attributes {
			if value := strings.TrimSpace(a.value); value != "" && strings.EqualFold(a.local, local) {
				return clipLabel(value)
			}
		}
	}
	return ""
}

func (m *mrssReader) readAttributes(frame mrssFrame, e *element) {
	for _, a := range e.attributes {
		in := frame
		if !isOneOf(a.local, "value", "code", "content") {
			in = mrssFrame{label: a.local, rating: namesRating(a.local), prose: namesProse(a.local) || namesLimit(a.local)}
		}
		m.readValue(in, strings.TrimSpace(a.value))
	}
}

// readValue takes the text of an element or an attribute that does not name the resource.
func (m *mrssReader) readValue(in mrssFrame, value string) {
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
