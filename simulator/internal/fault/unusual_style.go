package fault

import (
	"encoding/xml"
	"strings"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/samlmsg"
)

// style is a way to write an XML tree. The zero value is the usual one.
type style struct {
	// comment stands before the root, and first in every element that is not empty.
	comment string
	// text writes an element's text, and value an attribute's.
	text, value func(string) string
	// edit changes the tree first.
	edit func(root *etree.Element)
}

// rewrite writes a reply's body again. One that is not XML, such as a refusal in plain text, stays as it is.
func (s style) rewrite(reply *Reply, _ *Effect) {
	root, err := samlmsg.Parse(reply.Body)
	if err != nil {
		return
	}
	if s.edit != nil {
		s.edit(root)
	}
	if s.comment != "" {
		s.comment = "<!--" + s.comment + "-->"
	}
	var out strings.Builder
	out.WriteString(declaration("UTF-8") + s.comment)
	s.write(&out, root)
	reply.Body = []byte(out.String() + "\n")
}

func (s style) write(out *strings.Builder, el *etree.Element) {
	// A signature stays plain: the subject is how a client reads the answer, not how its signature library reads base64.
	if el.Tag == "Signature" {
		s = style{}
	}
	out.WriteString("<" + el.FullTag())
	for _, attr := range el.Attr {
		value := escape
		if s.value != nil && !isDeclaration(attr) {
			value = s.value
		}
		out.WriteString(" " + attr.FullKey() + `="` + value(attr.Value) + `"`)
	}
	if len(el.Child) == 0 {
		out.WriteString("/>")
		return
	}
	out.WriteString(">" + s.comment)
	for _, child := range el.Child {
		switch child := child.(type) {
		case *etree.Element:
			s.write(out, child)
		case *etree.CharData:
			out.WriteString(s.content(child.Data))
		case *etree.ProcInst:
			child.WriteTo(out, &etree.WriteSettings{})
		}
	}
	out.WriteString("</" + el.FullTag() + ">")
}

func (s style) content(text string) string {
	switch {
	case strings.Trim(text, " \t\n") == "":
		return text
	case s.text == nil:
		return escape(text)
	}
	return s.text(text)
}

func isDeclaration(attr etree.Attr) bool { return attr.Space == "xmlns" || attr.FullKey() == "xmlns" }

func declaration(encoding string) string {
	return `<?xml version="1.0" encoding="` + encoding + "\"?>\n"
}

// escape makes text fit for an element and for an attribute in either kind of quotes.
func escape(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a Builder takes every write
	return out.String()
}
