package markup

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Declaration returns a document's start, up to the end of its XML declaration, or nothing.
func Declaration(doc string) string {
	rest, found := strings.CutPrefix(doc[spaces.span(doc):], "<?xml")
	if !found || spaces.span(rest) == 0 {
		return ""
	}
	last := strings.IndexAny(rest, "<>")
	if last < 0 || rest[last-1:last+1] != "?>" {
		return ""
	}
	return doc[:len(doc)-len(rest)+last+1]
}

// readStandard has encoding/xml read the token, and reports false after an error.
func (s *Scanner) readStandard() bool {
	rest := s.doc[s.Offset:]
	if s.isCrowdedTag(rest) {
		s.Fail("an element has more than the limit of %d attributes", s.maxAttributes)
		return false
	}
	decoder := xml.NewDecoder(strings.NewReader(rest))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	token, err := decoder.RawToken()
	s.at = s.Offset + int(decoder.InputOffset())
	switch token := token.(type) {
	case xml.StartElement:
		s.kind, s.Tag, s.Attrs, s.selfClosing = Start, written(token.Name), s.Attrs[:0], strings.HasSuffix(s.Token(), "/>")
		s.Name = Name(token.Name)
		for _, a := range token.Attr {
			s.Attrs = append(s.Attrs, Attr{Name(a.Name), written(a.Name), a.Value})
		}
	case xml.EndElement:
		s.kind, s.Tag = end, written(token.Name)
	case xml.CharData:
		s.kind, s.Data = Text, string(token)
	case xml.Comment:
		s.kind = comment
	case xml.ProcInst:
		s.kind, s.Tag, s.Data = Instruction, token.Target, string(token.Inst)
		if token.Target == "xml" {
			s.StrayDeclaration = cmp.Or(s.StrayDeclaration, s.Offset)
		}
	case xml.Directive:
		if strings.HasPrefix(rest, "<!DOCTYPE") {
			s.Fail("a DOCTYPE is not allowed")
		}
		s.Fail(`"<!" begins neither a comment nor CDATA, and a DOCTYPE is not allowed`)
	default:
		s.failDecoding(err)
	}
	return s.err == nil
}

func written(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

// isCrowdedTag counts the quoted values of the start tag that rest begins with, if any. encoding/xml
// would gather them all, at tens of times their size, before they could be counted.
func (s *Scanner) isCrowdedTag(rest string) bool {
	if len(rest) < 2 || rest[0] != '<' || rest[1] == '!' || rest[1] == '?' {
		return false
	}
	for range s.maxAttributes + 1 {
		open := strings.IndexAny(rest, `"'>`)
		if open < 0 || rest[open] == '>' {
			return false
		}
		_, rest, _ = strings.Cut(rest[open+1:], rest[open:open+1])
	}
	return true
}

func (s *Scanner) failDecoding(err error) {
	cause := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		cause = syntax.Msg
	}
	if strings.HasPrefix(cause, "unexpected EOF") {
		s.cutOff()
		return
	}
	s.err = &SyntaxError{1 + strings.Count(s.doc[:s.at], "\n"), "the XML is not well-formed: " + strings.ToValidUTF8(text.Clip(cause, 200), "\uFFFD")}
}
