package xacml

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
)

// This file finds the ratings in elements and attributes whose names do not say "rating".

// openLoose reads the attributes of an element, and prepares for its text.
func (m *mrssReader) openLoose(p mrssPart, e *element) {
	given := givenName(e)
	m.looseLabel = cmp.Or(given, schemeOf(e), e.local)
	if m.proseDepth == 0 && p != mrssRating && (namesProse(e.local) || namesProse(given)) {
		m.proseDepth = m.depth
	}
	for _, a := range e.attributes {
		switch value := strings.TrimSpace(a.value); {
		case p == mrssRating && (value == m.rating.value || value == m.rating.label):
		case namesRating(a.local) && !namesSystem(a.local):
			m.keepRating(ratingText{value: strings.Clone(value), label: a.local, system: systemOf(a.local)})
		case a.local == "content" || a.local == "value":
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
	if value := bytes.TrimSpace(m.loose); len(value) > 0 && (mayHoldRating(value) || hintsAtRating(m.looseLabel)) {
		m.keepLoose(m.looseLabel, string(value))
	}
	m.loose, m.looseLabel = m.loose[:0], ""
}

// keepLoose counts a value that can only be a US rating, and names one that merely looks like a rating.
func (m *mrssReader) keepLoose(label, value string) {
	if !mayHoldRating(value) && !hintsAtRating(label) {
		return
	}
	text := ratingText{value: strings.Clone(value), label: label}
	isAdultFlag := strings.EqualFold(label, "adult") || strings.EqualFold(label, "isAdult")
	switch flag := strings.ToLower(value); {
	case isAdultFlag && (flag == "true" || flag == "1" || flag == "yes"):
		m.keepRating(ratingText{value: "adult", label: label})
	case flag == "false" || flag == "no" || flag == "0":
	case namesSystem(label) && systemOf(value) == systemUS:
		// TVPG is also a name of the whole system.
	case isUSRating(value):
		m.keepRating(text)
	case resemblesRating(label, value):
		m.resource.ignoreLookalike(text)
	}
}

// namesProse reports whether a name is that of a title, an id or a description, which may be spelt like a rating.
func namesProse(name string) bool {
	endsWith := func(suffix string) bool { return strings.EqualFold(name[max(0, len(name)-len(suffix)):], suffix) }
	return slices.ContainsFunc([]string{"title", "description", "summary", "synopsis", "guid", "identifier", "_id", "-id", ":id"}, endsWith) ||
		strings.EqualFold(name, "id") || strings.HasSuffix(name, "Id") || strings.HasSuffix(name, "ID")
}

// hintsAtRating reports whether a label is one under which feeds give ratings, and other things too.
func hintsAtRating(label string) bool {
	return containsAny(label, "certification", "classification", "parental", "advisor", "maturity", "adult", "explicit", "bbfc", "fsk")
}

// mayHoldRating is a quick test that spares most values the search for a rating.
func mayHoldRating[T string | []byte](value T) bool {
	const lowerCase = 'a' - 'A'
	for i := 1; i < len(value); i++ {
		switch [2]byte{value[i-1] | lowerCase, value[i] | lowerCase} {
		case [2]byte{'t', 'v'}, [2]byte{'p', 'g'}, [2]byte{'n', 'c'}:
			return true
		}
	}
	return len(value) <= len("18+") && isShortRating(string(value))
}

// isShortRating reports whether a value is a rating under some label, and could be something else under another.
func isShortRating(value string) bool {
	return slices.Contains([]string{"G", "PG", "R", "r", "X", "XXX", "13+", "14+", "16+", "18+", "14A", "18A"}, value)
}

var usRatingInText = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b(?:tv[-_ ]?(?:y7?|g|pg|14|ma)|pg[-_ ]?13|nc[-_ ]?17)\b`)
})

// resemblesRating reports whether a value that does not count as a rating may have been meant as one.
func resemblesRating(label, value string) bool {
	isURL := strings.HasPrefix(value, "http://") || strings.HasPrefix(value, "https://")
	return hintsAtRating(label) || isShortRating(value) || !isURL && usRatingInText().MatchString(value)
}

// ignoreLookalike names a value for which resemblesRating holds. Of a long text it names the rating alone.
func (r *Resource) ignoreLookalike(text ratingText) {
	if found := usRatingInText().FindString(text.value); found != "" {
		r.ignoreRating(ratingText{value: found, label: text.label}, "it is only a part of a text")
		return
	}
	r.ignoreRating(text, "it is not known to be a US or Canadian rating")
}
