package markup

import (
	"strings"
	"unicode/utf8"
)

// These also escape the white space that a parser would otherwise change.
var (
	textEscaper      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	attributeEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;")
)

// Append appends a layout with a value in place of each %. A value is escaped as an attribute's where a quotation
// mark follows, and else as text. Invalid UTF-8, and the characters that XML cannot hold, become U+FFFD.
func Append(dst []byte, layout string, values ...string) []byte {
	for _, value := range values {
		mark := strings.IndexByte(layout, '%')
		dst, layout = append(dst, layout[:mark]...), layout[mark+1:]
		switch {
		case verbatim.span(value) == len(value):
		case strings.HasPrefix(layout, `"`):
			value = attributeEscaper.Replace(strings.Map(holdable, value))
		default:
			value = textEscaper.Replace(strings.Map(holdable, value))
		}
		dst = append(dst, value...)
	}
	return append(dst, layout...)
}

func holdable(r rune) rune {
	if IsChar(r) {
		return r
	}
	return utf8.RuneError
}
