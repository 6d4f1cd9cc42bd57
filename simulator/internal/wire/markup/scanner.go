// Package markup reads and writes the XML of XACML and SAML messages.
//
// A token that is written in the plainest way is read by a fast path. Any other is read by encoding/xml,
// which also says what is wrong with it.
package markup

import (
	"bytes"
	"fmt"
	"iter"
	"strings"
	"sync"
)

// MaxDepth is the limit on the nesting of elements.
const MaxDepth = 64

// Kind says what a token is.
type Kind uint8

// The kinds. Text may come in several pieces.
const (
	Start Kind = iota
	Text
	Instruction
	comment
	end
)

// Name is that of an element or attribute. Where the prefix was never declared, Space is the prefix.
type Name struct{ Space, Local string }

// Attr is an attribute. One that declares a namespace has the Space "xmlns", and the prefix as its Local.
type Attr struct {
	Name
	// Key is the name as it is written.
	Key, Value string
}

// SyntaxError says why a document cannot be read at all.
type SyntaxError struct {
	Line  int
	Cause string
}

func (e *SyntaxError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// Scanner stands at one token of a document. Its strings may be slices of the whole: clone what is to be kept.
// It refuses a DOCTYPE. After an error every loop over it ends, so only [Scanner.Err] need be checked.
type Scanner struct {
	Name
	Attrs []Attr
	// Tag is an element's name as it is written, or an instruction's target. Data is the text, or the instruction.
	Tag, Data string
	// Offset is where the token begins. StrayDeclaration is that of the first XML declaration after the start, or 0.
	Offset, StrayDeclaration int

	doc                 string
	at, maxAttributes   int
	kind                Kind
	rooted, selfClosing bool
	err                 error

	open []openElement
	// namespaces has those of the prefixes in scope. The default one is in each open element.
	namespaces map[string]string
	// shadowed has what each prefix stood for before an open element declared it.
	shadowed []Name

	// Room for a typical document, so that the slices above need no allocations of their own.
	attrRoom     [4]Attr
	openRoom     [8]openElement
	shadowedRoom [4]Name
}

type openElement struct {
	tag, defaultSpace string
	shadowed          int
}

var idle = sync.Pool{New: func() any { return &Scanner{namespaces: map[string]string{}} }}

// Open returns a scanner that stands before the root of a UTF-8 document, whatever encoding that declares.
func Open(doc string, maxAttributes int) *Scanner {
	s, _ := idle.Get().(*Scanner)
	s.doc, s.maxAttributes = doc, maxAttributes
	s.Attrs, s.open, s.shadowed = s.attrRoom[:0], s.openRoom[:0], s.shadowedRoom[:0]
	return s
}

// SkipDeclaration passes over the XML declaration, in which encoding/xml refuses every version but 1.0. Call it first, or not at all.
func (s *Scanner) SkipDeclaration() *Scanner {
	s.at = len(Declaration(s.doc))
	return s
}

// Close gives the scanner's memory to the next document, unless it has grown.
func (s *Scanner) Close() {
	if len(s.namespaces) <= 32 {
		clear(s.namespaces)
		*s = Scanner{namespaces: s.namespaces}
		idle.Put(s)
	}
}

// Err returns the first error, which is a [*SyntaxError].
func (s *Scanner) Err() error { return s.err }

// Fail ends the reading with an error at the current token, unless there is one already.
func (s *Scanner) Fail(format string, args ...any) {
	if s.err == nil {
		s.err = &SyntaxError{s.Line(s.Offset), fmt.Sprintf(format, args...)}
	}
}

// Line returns the line of an offset, or of what follows the white space there.
func (s *Scanner) Line(offset int) int {
	if padding := spaces.span(s.doc[offset:]); offset+padding < len(s.doc) {
		offset += padding
	}
	return 1 + strings.Count(s.doc[:offset], "\n")
}

// Content yields what stands directly in the current element, or in the document. It passes over
// whatever the loop's body leaves unread of a child.
func (s *Scanner) Content() iter.Seq[Kind] {
	return func(yield func(Kind) bool) {
		for depth := len(s.open); s.nextIn(depth); {
			if !yield(s.kind) {
				return
			}
		}
	}
}

// Children is [Scanner.Content] for the elements alone. It yields their local names.
func (s *Scanner) Children() iter.Seq[string] {
	return func(yield func(string) bool) {
		for depth := len(s.open); s.nextIn(depth); {
			if s.kind == Start && !yield(s.Local) {
				return
			}
		}
	}
}

// Text reads the current element, and returns a copy of its own text without the padding.
// Unless child is nil, it is called at each element within.
func (s *Scanner) Text(child func()) string {
	text := make([]byte, 0, 128)
	for kind := range s.Content() {
		if kind == Text {
			text = append(text, s.Data...)
		} else if kind == Start && child != nil {
			child()
		}
	}
	return string(bytes.TrimSpace(text))
}

// Token returns the current token as it is written.
func (s *Scanner) Token() string { return s.doc[s.Offset:s.at] }

// Source reads the current element, and returns it as it is written.
func (s *Scanner) Source() string {
	from := s.Offset
	s.Text(nil)
	return s.doc[from:s.at]
}

// Lookup returns the value of an attribute in no namespace.
func (s *Scanner) Lookup(local string) (string, bool) {
	for i := range s.Attrs {
		if a := &s.Attrs[i]; a.Local == local && a.Space == "" {
			return a.Value, true
		}
	}
	return "", false
}

// Trimmed returns an attribute's value without its padding, or "" when there is none.
func (s *Scanner) Trimmed(local string) string {
	value, _ := s.Lookup(local)
	return strings.TrimSpace(value)
}

// nextIn moves to the next token in the open element of that depth, and reports false at its end.
func (s *Scanner) nextIn(depth int) bool {
	for s.err == nil && len(s.open) >= depth {
		inside := len(s.open)
		if !s.next() {
			break
		}
		if inside == depth && s.kind < comment {
			return s.err == nil
		}
	}
	return false
}

// next reads one token, and makes the checks of a whole document that encoding/xml's RawToken leaves out.
func (s *Scanner) next() bool {
	s.Offset = s.at
	switch {
	case s.selfClosing:
		s.kind, s.selfClosing = end, false
	case s.at == len(s.doc) && len(s.open) > 0:
		s.cutOff()
		return false
	case s.at == len(s.doc):
		if !s.rooted {
			s.Fail("the document has no element")
		}
		return false
	case !s.readPlain() && !s.readStandard():
		return false
	}
	switch {
	case s.kind == Start:
		s.push()
	case s.kind == end:
		s.pop()
	case s.kind == Text && len(s.open) == 0 && !IsBlank(s.Data):
		s.Fail("text stands outside the root element")
	}
	return true
}

func (s *Scanner) cutOff() {
	s.Offset = len(s.doc)
	if len(s.open) > 0 {
		s.Fail("the XML is cut off: the document ends inside <%.100s>", s.open[len(s.open)-1].tag)
	}
	s.Fail("the XML is cut off: the document ends inside a tag")
}

func (s *Scanner) push() {
	switch {
	case len(s.open) == 0 && s.rooted:
		s.Fail("a second root element, %.100q, follows the first", s.Tag)
	case len(s.open) == MaxDepth:
		s.Fail("elements are nested deeper than the limit of %d", MaxDepth)
	}
	opened := openElement{tag: s.Tag, shadowed: len(s.shadowed)}
	if len(s.open) > 0 {
		opened.defaultSpace = s.open[len(s.open)-1].defaultSpace
	}
	for i := range s.Attrs {
		switch a := &s.Attrs[i]; {
		case a.Key == "xmlns":
			a.Name, opened.defaultSpace = Name{Space: "xmlns"}, a.Value
		case a.Space == "xmlns":
			s.shadowed = append(s.shadowed, Name{s.resolve(a.Local, ""), a.Local})
			s.namespaces[a.Local] = a.Value
		}
	}
	s.rooted, s.open, s.Space = true, append(s.open, opened), s.resolve(s.Space, opened.defaultSpace)
	for i := range s.Attrs {
		a := &s.Attrs[i]
		if a.Space != "" && a.Space != "xmlns" {
			a.Space = s.resolve(a.Space, "")
		}
		for j := range i {
			if b := &s.Attrs[j]; a.Local == b.Local && (a.Key == b.Key || SameSpace(a.Space, b.Space)) {
				s.Fail("the element %.100q has the attribute %.100q twice", s.Local, a.Key)
			}
		}
	}
}

func (s *Scanner) pop() {
	if len(s.open) == 0 {
		s.Fail("the XML is not well-formed: </%.100s> closes nothing", s.Tag)
		return
	}
	closed := &s.open[len(s.open)-1]
	if closed.tag != s.Tag {
		s.Fail("the XML is not well-formed: <%.100s> is closed by </%.100s>", closed.tag, s.Tag)
	}
	for _, before := range s.shadowed[closed.shadowed:] {
		s.namespaces[before.Local] = before.Space
	}
	s.open, s.shadowed = s.open[:len(s.open)-1], s.shadowed[:closed.shadowed]
}

func (s *Scanner) resolve(prefix, defaultSpace string) string {
	switch prefix {
	case "":
		return defaultSpace
	case "xml":
		return "http://www.w3.org/XML/1998/namespace"
	}
	if space, declared := s.namespaces[prefix]; declared && prefix != "xmlns" {
		return space
	}
	return prefix
}

// SameSpace compares two namespaces that a client chose. Very long ones count as different: they
// are declared once, and comparing them at every use would take quadratic time.
func SameSpace(a, b string) bool { return len(a) <= 256 && a == b }
