// Package text decodes, escapes and clips the text that users supply.
package text

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Clip cuts text that has more than longest bytes, between two characters, and marks the cut.
func Clip(text string, longest int) string {
	if len(text) <= longest {
		return text
	}
	return strings.ToValidUTF8(text[:longest], "") + "…"
}

// Quote shows a user's text on one line, cut to a readable length.
func Quote(text string) string { return strconv.Quote(Clip(text, 80)) }

// Printable makes one line safe for a terminal, with Go's escapes.
func Printable(text string) string {
	return ReplaceSteering(text, func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

// ReplaceSteering replaces each character that [Steers]. Invalid bytes become U+FFFD.
func ReplaceSteering(text string, with func(rune) string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, Steers) {
		return text
	}
	var safe strings.Builder
	for _, r := range text {
		if Steers(r) {
			safe.WriteString(with(r))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// Steers reports whether a terminal would obey the character, and not show it.
func Steers(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}
