package xacml

import (
	"fmt"
	"strings"
)

const (
	maxDepth      = 64
	maxAttributes = 128
)

// name is an element's or attribute's name. Where the prefix was never declared, space is the prefix.
type name struct {
	space, local string
}

type attribute struct {
	name
	value string
}

// element is a start tag. Its strings may be slices of the whole document: clone what is to be kept.
type element struct {
	name
	attributes []attribute
	offset     int
}

// consumer is told a document's content, properly nested. What it is given is valid only during the
// call. An error from it ends the walk, and is reported with the line that was reached.
type consumer interface {
	// reset comes before each attempt at the document, and forgets the last.
	reset()
	start(e *element) error
	// text may come in pieces. The offset is where the piece begins in the document.
	text(data string, offset int)
	// end is given the offset after the end tag.
	end(offset int) error
	// strayDeclaration reports an XML declaration that is not at the start, as when MRSS is pasted in whole.
	strayDeclaration(offset int)
}

// walk feeds a UTF-8 document to c. Its error is a *SyntaxError.
func walk(doc string, c consumer) error {
	if walkFast(doc, c) {
		return nil
	}
	return walkStandard(doc, c)
}

// afterDeclaration returns where the document's content begins. The declaration is passed over since
// the text is UTF-8 by now, whatever it says, and encoding/xml refuses every version but 1.0.
func afterDeclaration(doc string) int {
	rest, found := strings.CutPrefix(trimLeft(doc), "<?xml")
	if !found || rest == "" || !isSpace(rest[0]) {
		return 0
	}
	end := strings.IndexAny(rest, "<>")
	if end < 0 || rest[end-1:end+1] != "?>" {
		return 0
	}
	return len(doc) - len(rest) + end + 1
}

// settle refuses a repeated attribute, and drops the namespace declarations.
func (e *element) settle() error {
	for i, a := range e.attributes {
		for _, earlier := range e.attributes[:i] {
			if a.local == earlier.local && sameNamespace(a.space, earlier.space) {
				return fmt.Errorf("the element %s has the attribute %s twice", quote(e.local), quote(a.local))
			}
		}
	}
	kept := e.attributes[:0]
	for _, a := range e.attributes {
		if a.space != "xmlns" && a.name != (name{local: "xmlns"}) {
			kept = append(kept, a)
		}
	}
	e.attributes = kept
	return nil
}

// sameNamespace compares two namespaces that a client chose. Very long ones count as different: they
// are declared once, and comparing them at every use would take quadratic time.
func sameNamespace(a, b string) bool {
	return len(a) <= 256 && a == b
}

// lookup returns the value of an attribute in no namespace.
func (e *element) lookup(local string) (string, bool) {
	for i := range e.attributes {
		if a := &e.attributes[i]; a.local == local && a.space == "" {
			return a.value, true
		}
	}
	return "", false
}

// trimmed returns an attribute's value without its padding, or "" when there is none.
func (e *element) trimmed(local string) string {
	value, _ := e.lookup(local)
	return strings.TrimSpace(value)
}

func isSpace(c byte) bool {
	return c == ' ' || c == '\n' || c == '\t' || c == '\r'
}

func isBlank(text string) bool { return trimLeft(text) == "" }

func trimLeft(text string) string {
	for text != "" && isSpace(text[0]) {
		text = text[1:]
	}
	return text
}

// isXMLChar reports whether XML 1.0 allows the character, written out or as a reference.
func isXMLChar(r rune) bool {
	if r < ' ' {
		return r == '\t' || r == '\n' || r == '\r'
	}
	return r <= 0xD7FF || r >= 0xE000 && r <= 0xFFFD || r >= 0x10000 && r <= 0x10FFFF
}
