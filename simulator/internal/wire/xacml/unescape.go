package xacml

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// plainBytes marks the bytes that stand for themselves wherever XML has text.
var plainBytes = func() (plain [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		plain[c] = c != '&' && c != '<' && c != ']'
	}
	plain['\t'], plain['\n'] = true, true
	return plain
}()

func isPlain(text string) bool {
	for i := range len(text) {
		if !plainBytes[text[i]] {
			return false
		}
	}
	return true
}

// unescape returns the text that character data or an attribute's value stands for.
func unescape(written string) (string, bool) {
	if isPlain(written) {
		return written, true
	}
	if strings.Contains(written, "<") || strings.Contains(written, "]]>") {
		return "", false
	}
	var text strings.Builder
	text.Grow(len(written))
	for {
		literal, rest, more := strings.Cut(written, "&")
		if !writeCharacters(&text, literal) {
			return "", false
		}
		if !more {
			return text.String(), true
		}
		reference, rest, closed := strings.Cut(rest, ";")
		r := referent(reference)
		if !closed || !isXMLChar(r) {
			return "", false
		}
		text.WriteRune(r)
		written = rest
	}
}

// referent returns the character that a reference names, or 0.
func referent(reference string) rune {
	switch reference {
	case "lt":
		return '<'
	case "gt":
		return '>'
	case "amp":
		return '&'
	case "quot":
		return '"'
	case "apos":
		return '\''
	}
	digits, numeric := strings.CutPrefix(reference, "#")
	base := 10
	if hex, found := strings.CutPrefix(digits, "x"); found {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(digits, base, 21)
	if !numeric || err != nil {
		return 0
	}
	return rune(code)
}

// writeCharacters writes literal text with its line ends made LF, if XML allows all of it.
func writeCharacters(text *strings.Builder, data string) bool {
	done := 0
	for i := 0; i < len(data); {
		switch c := data[i]; {
		case c >= ' ' && c < utf8.RuneSelf:
			i++
		case c == '\r':
			text.WriteString(data[done:i])
			i++
			if i == len(data) || data[i] != '\n' {
				text.WriteByte('\n')
			}
			done = i
		default:
			r, size := utf8.DecodeRuneInString(data[i:])
			if !isXMLChar(r) || r == utf8.RuneError && size == 1 {
				return false
			}
			i += size
		}
	}
	text.WriteString(data[done:])
	return true
}
