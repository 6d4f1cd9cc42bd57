package xacml

import (
	"slices"
	"strings"
	"unicode"
)

// These comparisons ignore letter case, which senders vary.

func isOneOf(text string, words ...string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(text, word) })
}

func hasAnyPrefix(text string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool {
		return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
	})
}

func hasAnySuffix(text string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool {
		return len(text) >= len(suffix) && strings.EqualFold(text[len(text)-len(suffix):], suffix)
	})
}

// containsAny takes parts that begin with an ASCII character.
func containsAny(text string, parts ...string) bool {
	const lowerCase = 'a' - 'A'
	for _, part := range parts {
		for i := 0; i+len(part) <= len(text); i++ {
			if text[i]|lowerCase == part[0]|lowerCase && strings.EqualFold(text[i:i+len(part)], part) {
				return true
			}
		}
	}
	return false
}

// hasWord reports whether one of the words begins a word of a name, as "rating" does in ageRating and not in operating.
func hasWord(name string, words ...string) bool {
	for i := range len(name) {
		begins := i == 0 || !unicode.IsLetter(rune(name[i-1])) || unicode.IsLower(rune(name[i-1])) && unicode.IsUpper(rune(name[i]))
		if begins && hasAnyPrefix(name[i:], words...) {
			return true
		}
	}
	return false
}
