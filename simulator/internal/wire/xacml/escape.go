package xacml

import "unicode/utf8"

// appendText appends text as an element's content.
func appendText(dst []byte, text string) []byte {
	return appendEscaped(dst, text, false)
}

// appendAttribute appends a space and name="value".
func appendAttribute(dst []byte, name, value string) []byte {
	dst = append(append(append(dst, ' '), name...), `="`...)
	return append(appendEscaped(dst, value, true), '"')
}

var neverEscaped = func() (never [256]bool) {
	for c := range rune(utf8.RuneSelf) {
		never[c] = escapeOf(c, true) == ""
	}
	return never
}()

// appendEscaped also escapes the white space that a parser would otherwise change.
func appendEscaped(dst []byte, text string, inAttribute bool) []byte {
	done := 0
	for i := 0; i < len(text); {
		if neverEscaped[text[i]] {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(text[i:])
		if escape := escapeOf(r, inAttribute); escape != "" {
			dst = append(append(dst, text[done:i]...), escape...)
			done = i + size
		}
		i += size
	}
	return append(dst, text[done:]...)
}

// escapeOf returns what to write for r, or "" where it may stand as it is.
func escapeOf(r rune, inAttribute bool) string {
	switch {
	case r == '&':
		return "&amp;"
	case r == '<':
		return "&lt;"
	case r == '>':
		return "&gt;"
	case r == '\r':
		return "&#xD;"
	case r == '"' && inAttribute:
		return "&quot;"
	case r == '\t' && inAttribute:
		return "&#x9;"
	case r == '\n' && inAttribute:
		return "&#xA;"
	case r == utf8.RuneError || !isXMLChar(r):
		return "\uFFFD"
	}
	return ""
}
