package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// steers reports whether a terminal would obey the character, and not show it.
func steers(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// printable makes one line of a user's text safe for a terminal, with Go's escapes.
func printable(text string) string {
	return replaceSteering(text, func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

func replaceSteering(text string, with func(rune) string) string {
	if utf8.ValidString(text) && !strings.ContainsFunc(text, steers) {
		return text
	}
	var safe strings.Builder
	for _, r := range text {
		if steers(r) {
			safe.WriteString(with(r))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// printableJSON escapes what encoding/json leaves raw: DEL, the C1 controls and the marks that reorder text.
func printableJSON(encoded string) string {
	return replaceSteering(encoded, func(r rune) string {
		if r == '\n' {
			return "\n" // between values: those within strings are escaped already
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

// writeJSON writes what a --json flag asks for.
func writeJSON[T any](w io.Writer, value T) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(w, printableJSON(text.String()))
	return err
}

// counted writes "1 rule" or "2 rules".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}
