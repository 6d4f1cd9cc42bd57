package xacml

import (
	"cmp"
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
	for _, part := range splitAtAny(value, "()[]{}") {
		if ratings, understood = appendRatings(ratings, part, system); !understood {
			return nil, false
		}
	}
	return ratings, len(ratings) > 0
}

func splitAtAny(text, marks string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(marks, r) })
}

// appendRatings reads a text with no brackets: one rating, or a list of ratings and of the descriptors that follow one.
func appendRatings(ratings []string, text string, system ratingSystem) (_ []string, understood bool) {
	// Some single ratings have a separator, as N/A has.
	if rating := readRating(text, system); rating != "" {
		return append(ratings, rating), true
	}
	for _, part := range splitAtAny(text, ",;/|&") {
		if rating := readRating(part, system); rating != "" {
			ratings = append(ratings, rating)
		} else if len(ratings) == 0 || !isDescriptor(strings.TrimSpace(part)) {
			for word := range strings.FieldsSeq(part) {
				ratings = append(ratings, readRating(word, system))
			}
		}
	}
	return ratings, !slices.Contains(ratings, "")
}

// isDescriptor reports whether a text holds only the content descriptors D, L, S, V and FV, as letters
// or in the words of the TV Parental Guidelines.
func isDescriptor(text string) bool {
	found := false
	for _, word := range splitAtAny(strings.ToLower(text), " \t\r\n-_.") {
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

var (
	unratedWords = []string{
		"NR", "UR", "NA", "NONE", "UNRATED", "NOTRATED", "NOTYETRATED", "NYR", "NORATING", "RATINGPENDING", "NOTAPPLICABLE",
		"TVNR", "TVUR", "TVNA", "TVUNRATED", "EXEMPT",
	}
	// nearestLevels has the other values that mean the same under any label. Most are Canada's.
	nearestLevels = map[string]string{
		"C8": "TV-Y7", "C8+": "TV-Y7", "8+": "TV-Y7", "13+": "TV-14", "14+": "TV-14", "14A": "PG-13", "18A": "R",
		"16+": "TV-MA", "18+": "TV-MA", "ADULT": "TV-MA",
	}
	// letterRatings may mean something else in another country.
	letterRatings = map[string]string{"G": "G", "PG": "PG", "R": "R", "X": "NC-17", "XXX": "NC-17", "C": "TV-Y", "U": "NR", "E": "NR"}
)

// readRating returns a single rating in its usual spelling, or nothing.
func readRating(value string, system ratingSystem) string {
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
	switch {
	case slices.Contains(unratedWords, key):
		return "NR"
	// Canada's R admits nobody under 18.
	case system == systemCanada && (key == "R" || key == "A"):
		return "NC-17"
	case letterRatings[key] != "" && system == systemOther:
		return ""
	}
	rating, _ := subscribers.ParseRating(key)
	return cmp.Or(letterRatings[key], nearestLevels[key], string(rating))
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
