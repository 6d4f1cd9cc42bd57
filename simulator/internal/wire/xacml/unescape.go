package xacml

import (
	"bytes"
	"slices"
	"strconv"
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

func isPlain[T string | []byte](text T) bool {
	for i := range len(text) {
		if !plainBytes[text[i]] {
			return false
		}
	}
	return true
}

// appendUnescaped appends the text that character data or an attribute's value stands for.
func appendUnescaped(dst, data []byte) ([]byte, bool) {
	if bytes.IndexByte(data, '<') >= 0 || bytes.Contains(data, []byte("]]>")) {
		return dst, false
	}
	dst = slices.Grow(dst, len(data))
	for {
		literal, rest, more := bytes.Cut(data, []byte("&"))
		var ok bool
		if dst, ok = appendCharacters(dst, literal); !ok || !more {
			return dst, ok
		}
		reference, rest, closed := bytes.Cut(rest, []byte(";"))
		r := referent(reference)
		if !closed || !isXMLChar(r) {
			return dst, false
		}
		dst, data = utf8.AppendRune(dst, r), rest
	}
}

// referent returns the character that a reference names, or 0.
func referent(reference []byte) rune {
	switch string(reference) {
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
	digits, numeric := bytes.CutPrefix(reference, []byte("#"))
	base := 10
	if hex, found := bytes.CutPrefix(digits, []byte("x")); found {
		digits, base = hex, 16
	}
	code, err := strconv.ParseUint(string(digits), base, 21)
	if !numeric || err != nil {
		return 0
	}
	return rune(code)
}

// appendCharacters appends literal text with its line ends made LF, if XML allows all of it.
func appendCharacters(dst, data []byte) ([]byte, bool) {
	done := 0
	for i := 0; i < len(data); {
		switch c := data[i]; {
		case c >= ' ' && c < utf8.RuneSelf:
			i++
		case c == '\r':
			dst = append(dst, data[done:i]...)
			i++
			if i == len(data) || data[i] != '\n' {
				dst = append(dst, '\n')
			}
			done = i
		default:
			r, size := utf8.DecodeRune(data[i:])
			if !isXMLChar(r) || r == utf8.RuneError && size == 1 {
				return dst, false
			}
			i += size
		}
	}
	return append(dst, data[done:]...), true
}
