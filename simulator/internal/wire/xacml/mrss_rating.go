package xacml

import (
	"bytes"
	"cmp"
	"strings"
)

// This file finds the ratings in MRSS: in the elements that say they hold one, and loose in any other.

func isRatingElement(e *element) bool {
	scheme := schemeOf(e)
	if namesRating(e.local) && !namesSystem(e.local) || namesRating(givenName(e)) || namesRating(firstAttribute(e, "type")) || namesRating(scheme) {
		return true
	}
	system := systemOf(scheme)
	return system == systemUS || system == systemCanada
}

// firstAttribute returns the first of these attributes that has a value, in any letter case and namespace.
func firstAttribute(e *element, locals ...string) string {
	for _, local := range locals {
		for _, a := range e.attributes {
			if value := strings.TrimSpace(a.value); value != "" && strings.EqualFold(a.local, local) {
				return value
			}
		}
	}
	return ""
}

func schemeOf(e *element) string { return firstAttribute(e, "scheme", "system") }

// givenName is what an element for any kind of value, such as meta, param or category, says that it holds.
func givenName(e *element) string { return firstAttribute(e, "domain", "name", "property", "key") }

// ratingOf returns the label of a rating element, and the value that an attribute gives it.
func ratingOf(e *element) ratingText {
	text := ratingText{value: strings.Clone(firstAttribute(e, "value", "code", "content")), label: schemeOf(e)}
	switch {
	case text.label != "":
	case namesRating(givenName(e)):
		text.label = givenName(e)
	case e.local != "rating":
		text.label = e.local
	}
	text.system = systemOf(text.label)
	// RSS has a rating element of its own, which holds a PICS label.
	isMediaRating := e.local == "rating" && isMediaNamespace(e.space)
	text.declared = text.system == systemUS || text.system == systemUnstated && isMediaRating
	return text
}

// isMediaNamespace also accepts https, a missing final slash, and a prefix that was never declared.
func isMediaNamespace(space string) bool {
	return space == "media" || len(space) <= 256 && strings.Contains(space, "search.yahoo.com/mrss")
}

func (m *mrssReader) inRating() bool { return m.valueDepth > 0 && m.parts[m.valueDepth] == mrssRating }

// closeRating takes the text of the open rating element.
func (m *mrssReader) closeRating(value string) {
	if inAttribute := m.rating; value != "" && value != inAttribute.value {
		// Beside a text, the attribute may be a code of the sender's own.
		inAttribute.declared = false
		m.keepRating(inAttribute)
	}
	m.rating.value = cmp.Or(value, m.rating.value)
	m.keepRating(m.rating)
}

func (m *mrssReader) keepRating(text ratingText) {
	switch {
	case m.extraDepth > 0:
		m.resource.ignoreRating(text, "it is not in the first channel or item")
	case namesLimit(text.label):
		m.resource.ignoreRating(text, whyLimitIsIgnored)
	default:
		m.resource.addRating(text)
	}
}

// openLoose reads the attributes of an element, and prepares for its text.
func (m *mrssReader) openLoose(p mrssPart, e *element) {
	given := givenName(e)
	m.looseLabel = clipLabel(cmp.Or(given, schemeOf(e), e.local))
	if m.proseDepth == 0 && p != mrssRating && (namesProse(e.local) || namesProse(given)) {
		m.proseDepth = m.depth
	}
	for _, a := range e.attributes {
		switch value := strings.TrimSpace(a.value); {
		case p == mrssRating && (value == m.rating.value || value == m.rating.label && !isUSRating(value)):
		case namesRating(a.local) && !namesSystem(a.local):
			m.keepRating(ratingText{value: strings.Clone(value), label: a.local, system: systemOf(a.local)})
		case isOneOf(a.local, "content", "value"):
			if m.proseDepth == 0 {
				m.keepLoose(m.looseLabel, value)
			}
		case p == mrssRating || !namesProse(a.local):
			m.keepLoose(a.local, value)
		}
	}
}

// closeLoose reads the text that a tag has ended.
func (m *mrssReader) closeLoose() {
	// Within a rating element the text is also read with the rest of it, which names whatever does not count.
	if value := string(bytes.TrimSpace(m.loose)); !m.inRating() || isUSRating(value) {
		m.keepLoose(m.looseLabel, value)
	}
	m.loose, m.looseLabel = m.loose[:0], ""
}

// keepLoose counts a value that can only be a US rating, and names one that merely looks like a rating.
func (m *mrssReader) keepLoose(label, value string) {
	text := ratingText{value: value, label: label}
	switch {
	case value == "", isOneOf(value, "false", "no", "0"):
	case isOneOf(label, "adult", "isAdult") && isOneOf(value, "true", "yes", "1"):
		m.keepRating(ratingText{value: "adult", label: label})
	case namesSystem(label) && strings.HasSuffix(ratingKey(value), "TVPG"):
		// TVPG is also a name of the whole system.
	case isUSRating(value):
		text.value = strings.Clone(value)
		m.keepRating(text)
	case resemblesRating(label, value):
		m.resource.ignoreLookalike(text)
	}
}

// namesSystem tells an attribute such as ratingSystem from one that holds a rating.
func namesSystem(local string) bool { return containsAny(local, "system", "scheme") }

// namesProse reports whether a name is that of a title, an id or a description, which may be spelt like a rating.
func namesProse(name string) bool {
	return hasAnySuffix(name, "title", "description", "summary", "synopsis", "guid", "identifier", "_id", "-id", ":id") ||
		strings.EqualFold(name, "id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID")
}
