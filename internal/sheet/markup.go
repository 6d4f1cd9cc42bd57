package sheet

import (
	"bytes"
	"errors"
	"html"
	"iter"
	"unicode/utf8"

	"github.com/tdewolff/parse/v2"
	"github.com/tdewolff/parse/v2/xml"
)

// markup walks down the XML of a workbook's part. encoding/xml would take longer than all the rest of a load.
type markup struct {
	lexer *xml.Lexer
	// depth counts the elements that are open.
	depth int
	// attributes are those of the last start tag, and empty says that it was its own end tag.
	attributes []attribute
	empty      bool
	err        error
}

type attribute struct{ name, value []byte }

// maxAttributes is far more than a row or a cell has. Further ones would only take memory.
const maxAttributes = 100

// openMarkup returns a markup that stands in the root element.
func openMarkup(part []byte) *markup {
	m := &markup{lexer: xml.NewLexer(parse.NewInputBytes(part))}
	if !utf8.Valid(part) {
		m.err = errors.New("a part is not UTF-8")
	}
	for m.depth == 0 && m.err == nil {
		m.next()
	}
	return m
}

// next reads a whole tag or a text. It returns the tag's name, or the text.
func (m *markup) next() (xml.TokenType, []byte) {
	if m.empty {
		m.depth, m.empty = m.depth-1, false
		return xml.EndTagToken, nil
	}
	kind, _ := m.lexer.Next()
	text := m.lexer.Text()
	switch kind {
	case xml.StartTagToken:
		m.attributes = m.attributes[:0]
		part, _ := m.lexer.Next()
		for ; part == xml.AttributeToken; part, _ = m.lexer.Next() {
			if len(m.attributes) < maxAttributes {
				m.attributes = append(m.attributes, attribute{m.lexer.Text(), m.lexer.AttrVal()})
			}
		}
		m.depth, m.empty = m.depth+1, part == xml.StartTagCloseVoidToken
	case xml.EndTagToken:
		m.depth--
	case xml.ErrorToken:
		m.err = errors.New("a sheet breaks off")
	}
	return kind, text
}

// children yields the name, without its prefix, of each child of the element that the markup stands in.
// Meanwhile it stands in that child. What the caller does not read of a child is passed over.
func (m *markup) children() iter.Seq[string] {
	return func(yield func(string) bool) {
		for parent := m.depth; m.depth >= parent && m.err == nil; {
			kind, name := m.next()
			if kind == xml.StartTagToken && m.depth == parent+1 && !yield(string(name[bytes.IndexByte(name, ':')+1:])) {
				return
			}
		}
	}
}

// text reads the element that the markup stands in to its end, and returns the text in it.
func (m *markup) text() string {
	var all []byte
	for own := m.depth; m.depth >= own && m.err == nil; {
		switch kind, text := m.next(); kind {
		case xml.TextToken:
			all = append(all, html.UnescapeString(string(text))...)
		case xml.CDATAToken:
			all = append(all, text...)
		}
	}
	return string(all)
}

// attribute returns a value of the last start tag, or nothing.
func (m *markup) attribute(name string) string {
	for _, a := range m.attributes {
		if string(a.name) == name {
			return string(bytes.Trim(a.value, `"'`))
		}
	}
	return ""
}
