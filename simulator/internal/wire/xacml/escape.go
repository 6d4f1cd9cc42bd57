package xacml

import (
	"strings"
	"unicode/utf8"
)

// These also escape the white space that a parser would otherwise change.
var (
	textEscaper      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	attributeEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;")
)

// appendText appends text as an element's content.
func appendText(dst []byte, text string) []byte {
	return append(dst, textEscaper.Replace(onlyXMLChars(text))...)
}

// appendAttribute appends a space and name="value".
func appendAttribute(dst []byte, name, value string) []byte {
	dst = append(append(append(dst, ' '), name...), `="`...)
	return append(append(dst, attributeEscaper.Replace(onlyXMLChars(value))...), '"')
}

// onlyXMLChars replaces invalid UTF-8, and the characters that XML cannot hold even when escaped.
func onlyXMLChars(text string) string {
	if isPrintableASCII(text) {
		return text
	}
	return strings.Map(func(r rune) rune {
		if isXMLChar(r) {
			return r
		}
		return utf8.RuneError
	}, text)
}

func isPrintableASCII(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}
