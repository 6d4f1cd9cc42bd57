package markup

import (
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// readPlain knows only the plainest way to write each token. It reports false to give up, never to say that the token is wrong.
func (s *Scanner) readPlain() (ok bool) {
	switch {
	case !s.take('<'):
		s.kind = Text
		s.Data, ok = s.characters('<')
		return ok
	case len(s.open) > 0 && s.take('/'):
		s.kind, s.Tag = end, s.open[len(s.open)-1].tag
		return s.skip(s.Tag) && s.take('>')
	case s.skip("!--"):
		s.kind = comment
		_, ok = s.until("--")
		return ok && s.take('>')
	case s.skip("![CDATA["):
		s.kind = Text
		s.Data, ok = s.until("]]>")
		return ok && isLiteral(s.Data)
	}
	s.kind, s.Attrs = Start, s.Attrs[:0]
	s.Name, s.Tag = s.name()
	for s.Tag != "" {
		s.at += spaces.span(s.doc[s.at:])
		switch {
		case s.take('>'):
			return true
		case s.take('/'):
			s.selfClosing = s.take('>')
			return s.selfClosing
		case !s.readAttribute():
			return false
		}
	}
	return false
}

// readAttribute takes only name="value", with no space around the equals sign.
func (s *Scanner) readAttribute() bool {
	name, key := s.name()
	if key == "" || len(s.Attrs) == s.maxAttributes || !s.take('=') || !s.take('"') && !s.take('\'') {
		return false
	}
	quotationMark := s.doc[s.at-1]
	value, ok := s.characters(quotationMark)
	s.Attrs = append(s.Attrs, Attr{name, key, value})
	return ok && s.take(quotationMark)
}

// name takes an ASCII name, and leaves its prefix in Space. It is written as nothing when none comes next.
func (s *Scanner) name() (name Name, written string) {
	from := s.at
	if name.Local = s.word(); name.Local != "" && s.take(':') {
		name = Name{name.Local, s.word()}
	}
	if name.Local == "" {
		return name, ""
	}
	return name, s.doc[from:s.at]
}

func (s *Scanner) word() string {
	rest := s.doc[s.at:]
	if rest == "" || !nameStarts[rest[0]] {
		return ""
	}
	word := rest[:nameBytes.span(rest)]
	s.at += len(word)
	return word
}

// take passes over a byte, if it comes next.
func (s *Scanner) take(c byte) bool {
	found := s.at < len(s.doc) && s.doc[s.at] == c
	if found {
		s.at++
	}
	return found
}

// skip passes over a text, if it comes next.
func (s *Scanner) skip(text string) bool {
	found := strings.HasPrefix(s.doc[s.at:], text)
	if found {
		s.at += len(text)
	}
	return found
}

// until returns what comes before a mark, and passes over both.
func (s *Scanner) until(mark string) (string, bool) {
	text, _, found := strings.Cut(s.doc[s.at:], mark)
	if found {
		s.at += len(text) + len(mark)
	}
	return text, found
}

// characters reads character data or an attribute's value, up to the mark that ends it, and returns the text that it stands for.
func (s *Scanner) characters(mark byte) (string, bool) {
	rest := s.doc[s.at:]
	size := plainText.span(rest)
	if size < len(rest) && rest[size] == mark {
		s.at += size
		return rest[:size], true
	}
	if size = strings.IndexByte(rest, mark); size < 0 {
		size = len(rest)
	}
	s.at += size
	return unescape(rest[:size])
}

func unescape(written string) (string, bool) {
	if !isLiteral(written) || strings.Contains(written, "<") || strings.Contains(written, "]]>") {
		return "", false
	}
	if !strings.Contains(written, "&") {
		return written, true
	}
	var text strings.Builder
	text.Grow(len(written))
	for {
		literal, rest, more := strings.Cut(written, "&")
		text.WriteString(literal)
		if !more {
			return text.String(), true
		}
		reference, rest, closed := strings.Cut(rest, ";")
		r := referent(reference)
		if !closed || !IsChar(r) {
			return "", false
		}
		text.WriteRune(r)
		written = rest
	}
}

// referent returns the character that a reference names, or 0.
func referent(reference string) rune {
	if i := slices.Index([]string{"lt", "gt", "amp", "quot", "apos"}, reference); i >= 0 {
		return rune(`<>&"'`[i])
	}
	digits, numeric := strings.CutPrefix(reference, "#")
	if !numeric {
		return 0
	}
	base := 10
	if hex, found := strings.CutPrefix(digits, "x"); found {
		digits, base = hex, 16
	}
	code, _ := strconv.ParseUint(digits, base, 21) // with an error comes 0, or a code past the last character
	return rune(code)
}

// isLiteral reports whether XML allows each character of a text, and leaves it as it is.
func isLiteral(text string) bool {
	return !strings.ContainsFunc(text[printable.span(text):], func(r rune) bool { return !IsChar(r) || r == '\r' || r == utf8.RuneError })
}
