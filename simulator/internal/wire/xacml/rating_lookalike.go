package xacml

import (
	"regexp"
	"strings"
	"sync"
)

// This file finds what may have been meant as a rating, in a value that is not one as a whole.

var usRatingInText = sync.OnceValue(func() *regexp.Regexp {
	const joint = `[\p{Pd}\p{Zs}_]?`
	return regexp.MustCompile(`(?i)(?:\b|_)(tv` + joint + `(?:y7?|g|pg|14|ma)|pg` + joint + `13|nc` + joint + `17)(?:\b|_)`)
})

// usRatingsIn returns the first few ratings in a text that can only be US ones, as the text spells them.
func usRatingsIn(text string) (found []string) {
	if !mayHoldUSRating(text) {
		return nil
	}
	for _, match := range usRatingInText().FindAllStringSubmatch(text, maxIgnoredRatings) {
		found = append(found, match[1])
	}
	return found
}

// mayHoldUSRating is a quick test that spares most values a closer look.
func mayHoldUSRating(value string) bool { return containsAny(value, "tv", "pg", "nc", "mpaa") }

// resemblesRating reports whether a value that does not count as a rating may have been meant as one.
func resemblesRating(label, value string) bool {
	isURL := strings.HasPrefix(value, "http://") || strings.HasPrefix(value, "https://")
	return hintsAtRating(label) || isAmbiguousRating(value) || !isURL && usRatingsIn(value) != nil
}

// hintsAtRating reports whether a label is one under which feeds give ratings, and other things too.
func hintsAtRating(label string) bool {
	return containsAny(label, "certification", "classification", "parental", "advisor", "maturity", "adult", "explicit", "bbfc", "fsk")
}

// isAmbiguousRating reports whether a value is a rating under some label, and could be something else under another.
func isAmbiguousRating(value string) bool {
	return len(value) <= len("Rated: XXX") &&
		isOneOf(strings.TrimPrefix(ratingKey(value), "RATED"), "G", "PG", "R", "X", "XXX", "13+", "14+", "16+", "18+", "14A", "18A", "adult")
}

// ignoreLookalike names a value for which resemblesRating holds. Of a long text it names the rating alone.
func (r *Resource) ignoreLookalike(text ratingText) {
	if found := usRatingsIn(text.value); found != nil {
		r.ignoreRating(ratingText{value: found[0], label: text.label}, "it is only a part of a text")
		return
	}
	r.ignoreRating(text, whyForeignIsIgnored)
}
