package xacml

import (
	"iter"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// longestRating keeps long texts, which are no ratings, from being searched for one.
const longestRating = 100

// readRatings returns every rating of a value, in spellings that [subscribers.ParseRating] accepts.
// It understands no value that has anything in it but ratings and content descriptors.
func readRatings(value string, system ratingSystem) (ratings []string, understood bool) {
	if _, err := subscribers.ParseRating(value); err == nil && (system == systemUS || system == systemUnstated) {
		return []string{value}, true
	}
	if len(value) > longestRating {
		return nil, false
	}
	for part := range splitAtAny(value, brackets) {
		ratings, understood = appendRatings(ratings, part, system)
		if !understood {
			return nil, false
		}
	}
	return ratings, len(ratings) > 0
}

const (
	brackets   = "()[]{}"
	separators = ",;/|&"
)

// splitAtAny yields the parts of a text that are not blank.
func splitAtAny(text, marks string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(marks, r) }) {
			part = strings.TrimSpace(part)
			if part != "" && !yield(part) {
				return
			}
		}
	}
}

// appendRatings reads a text with no brackets: one rating, or a list of ratings and of the descriptors that follow one.
func appendRatings(ratings []string, text string, system ratingSystem) (_ []string, understood bool) {
	// Some single ratings have a separator, as N/A has.
	if rating, ok := readRating(text, system); ok {
		return append(ratings, spell(rating)), true
	}
	for part := range splitAtAny(text, separators) {
		if rating, ok := readRating(part, system); ok {
			ratings = append(ratings, spell(rating))
			continue
		}
		if len(ratings) > 0 && isDescriptor(part) {
			continue
		}
		for word := range strings.FieldsSeq(part) {
			rating, ok := readRating(word, system)
			if !ok {
				return nil, false
			}
			ratings = append(ratings, spell(rating))
		}
	}
	return ratings, true
}

// isDescriptor reports whether a text holds only the content descriptors D, L, S, V and FV, as letters
// or in the words of the TV Parental Guidelines.
func isDescriptor(text string) bool {
	found := false
	for word := range splitAtAny(strings.ToLower(text), " \t\r\n-_.") {
		switch word {
		case "dialogue", "dialog", "language", "sex", "sexual", "violence":
			found = true
		case "suggestive", "coarse", "crude", "indecent", "situations", "content", "activity", "fantasy",
			"some", "infrequent", "mild", "moderate", "strong", "intense", "intensely", "explicit", "graphic", "and", "or":
		default:
			if strings.Trim(strings.ReplaceAll(word, "fv", "v"), "dlsv") != "" {
				return false
			}
			found = true
		}
	}
	return found
}

func spell(rating subscribers.Rating) string {
	if rating == subscribers.Unrated {
		return "NR"
	}
	return string(rating)
}

func readRating(value string, system ratingSystem) (subscribers.Rating, bool) {
	key := ratingKey(value)
	for _, prefix := range [...]string{"URN", "USA", "USTV", "USMOVIE", "US", "VCHIP", "MPAA", "RATED"} {
		if rest, found := strings.CutPrefix(key, prefix); found && rest != "" {
			key = rest
			if prefix == "USTV" && !strings.HasPrefix(rest, "TV") {
				key = "TV" + rest
			}
			if prefix != "URN" && prefix != "RATED" {
				system = systemUS
			}
		}
	}
	if rating, ok := unmistakableRating(key); ok || system == systemOther {
		return rating, ok
	}
	switch key {
	case "G", "PG":
		return subscribers.Rating(key), true
	case "R":
		// Canada's R admits nobody under 18.
		if system == systemCanada {
			return subscribers.NC17, true
		}
		return subscribers.R, true
	case "X", "XXX":
		return subscribers.NC17, true
	case "A":
		return subscribers.NC17, system == systemCanada
	case "C":
		return subscribers.TVY, true
	case "U", "E":
		return subscribers.Unrated, true
	}
	return subscribers.Unrated, false
}

// unmistakableRating reads the values that mean the same under any label. Canadian ones take the nearest US level.
func unmistakableRating(key string) (subscribers.Rating, bool) {
	switch key {
	case "NR", "UR", "NA", "NONE", "UNRATED", "NOTRATED", "NOTYETRATED", "NYR", "NORATING", "RATINGPENDING", "NOTAPPLICABLE",
		"TVNR", "TVUR", "TVNA", "TVUNRATED", "EXEMPT":
		return subscribers.Unrated, true
	case "ADULT":
		return subscribers.TVMA, true
	case "C8", "C8+", "8+":
		return subscribers.TVY7, true
	case "13+", "14+":
		return subscribers.TV14, true
	case "16+", "18+":
		return subscribers.TVMA, true
	case "14A":
		return subscribers.PG13, true
	case "18A":
		return subscribers.R, true
	case "", "G", "PG", "R":
		return subscribers.Unrated, false
	}
	rating, err := subscribers.ParseRating(key)
	return rating, err == nil
}

// isUSRating reports whether a value can only be a US rating, as "TV-MA" and "MPAA: R" can, or a list with one.
func isUSRating(value string) bool {
	if len(value) > longestRating || !containsAny(ratingKey(value), "tv", "pg", "nc", "mpaa") {
		return false
	}
	ratings, understood := readRatings(value, systemUS)
	return understood && (containsAny(value, "MPAA") || slices.ContainsFunc(ratings, isUSOnly))
}

// isUSOnly reports whether a rating is one that no other country's system has.
func isUSOnly(value string) bool {
	rating, _ := subscribers.ParseRating(value)
	return strings.Contains(string(rating), "-")
}
