package samlmsg

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

const (
	maxDocumentBytes = 8 << 20
	maxDepth         = 64
	maxElements      = 100_000
	maxAttributes    = 64
	// Canonicalisation copies the namespaces in scope for every element, and may repeat a namespace's
	// name on each, so both must be small for its cost to follow the document's size.
	maxNamespaces     = 64
	maxNamespaceBytes = 256
)

// Parse reads a UTF-8 document, whatever encoding it declares, and returns its root without comments.
// It refuses a DOCTYPE and anything of a shape that would be costly to sign or verify. Errors name the line.
func Parse(doc []byte) (*etree.Element, error) {
	if len(doc) > maxDocumentBytes {
		return nil, fmt.Errorf("the document is larger than %d MiB", maxDocumentBytes>>20)
	}
	doc = bytes.TrimPrefix(doc, []byte("\ufeff"))
	decoder := xml.NewDecoder(bytes.NewReader(doc))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	var b builder
	for {
		start := decoder.InputOffset()
		token, err := decoder.RawToken()
		if err == nil {
			err = b.add(token, doc[start:decoder.InputOffset()])
		} else if errors.Is(err, io.EOF) {
			if err = b.finish(); err == nil {
				return b.root, nil
			}
		}
		if err != nil {
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				err = errors.New(syntax.Msg)
			}
			line, _ := decoder.InputPos()
			return nil, fmt.Errorf("line %d: %.200s", line, err.Error())
		}
	}
}

// builder makes the tree in place of etree's reader, which counts nothing and names no line.
type builder struct {
	root, open *etree.Element
	elements   int
	// namespaces has, for each open element, how many bindings it and its ancestors made.
	namespaces []int
}

func (b *builder) add(token xml.Token, raw []byte) error {
	switch token := token.(type) {
	case xml.StartElement:
		return b.start(token, raw)
	case xml.EndElement:
		if b.open == nil {
			return fmt.Errorf("</%s> closes nothing", fullName(token.Name))
		}
		if b.open.Space != token.Name.Space || b.open.Tag != token.Name.Local {
			return fmt.Errorf("<%s> is closed by </%s>", b.open.FullTag(), fullName(token.Name))
		}
		b.open, b.namespaces = b.open.Parent(), b.namespaces[:len(b.namespaces)-1]
	case xml.CharData:
		if b.open != nil && len(token) > 0 {
			b.open.CreateText(string(token))
		} else if len(bytes.TrimSpace(token)) > 0 {
			return errors.New("there is text outside the root element")
		}
	case xml.ProcInst:
		if b.open != nil {
			if strings.EqualFold(token.Target, "xml") {
				return errors.New("an XML declaration stands inside an element")
			}
			b.open.CreateProcInst(token.Target, string(token.Inst))
		}
	case xml.Directive:
		return errors.New("a DOCTYPE or other declaration is not allowed")
	}
	return nil
}

func (b *builder) start(tag xml.StartElement, raw []byte) error {
	b.elements++
	switch {
	case b.open == nil && b.root != nil:
		return errors.New("there is a second root element")
	case len(b.namespaces) == maxDepth:
		return fmt.Errorf("elements are nested more than %d deep", maxDepth)
	case b.elements > maxElements:
		return fmt.Errorf("there are more than %d elements", maxElements)
	case len(tag.Attr) > maxAttributes:
		return fmt.Errorf("an element has more than %d attributes", maxAttributes)
	}
	attrs, err := normalizedAttributes(tag, raw)
	if err != nil {
		return err
	}
	el := etree.NewElement(fullName(tag.Name))
	for i, attr := range attrs {
		el.CreateAttr(fullName(attr.Name), attr.Value)
		if len(el.Attr) == i {
			return fmt.Errorf("attribute %s is given twice", fullName(attr.Name))
		}
	}
	if err := b.countNamespaces(el); err != nil {
		return err
	}
	if b.open == nil {
		b.root = el
	} else {
		b.open.AddChild(el)
	}
	b.open = el
	for _, attr := range attrs {
		if err := checkName(el, attr.Name); err != nil {
			return err
		}
	}
	if tag.Name.Space == "xmlns" {
		return errors.New("an element cannot have the prefix xmlns")
	}
	return checkName(el, tag.Name)
}

func (b *builder) countNamespaces(el *etree.Element) error {
	count := 0
	if b.open != nil {
		count = b.namespaces[len(b.namespaces)-1]
	}
	for _, attr := range el.Attr {
		if _, ok := declares(attr); ok {
			count++
			if len(attr.Key) > maxNamespaceBytes || len(attr.Value) > maxNamespaceBytes {
				return fmt.Errorf("a namespace or its prefix is longer than %d bytes", maxNamespaceBytes)
			}
		}
	}
	if count > maxNamespaces {
		return fmt.Errorf("more than %d namespace declarations are in scope", maxNamespaces)
	}
	b.namespaces = append(b.namespaces, count)
	return nil
}

func (b *builder) finish() error {
	switch {
	case b.open != nil:
		return fmt.Errorf("the document ends inside <%s>", b.open.FullTag())
	case b.root == nil:
		return errors.New("the document has no element")
	}
	return nil
}

func checkName(el *etree.Element, name xml.Name) error {
	if strings.Contains(name.Local, ":") {
		return fmt.Errorf("the name %s has a misplaced colon", name.Local)
	}
	if name.Space != "" && name.Space != "xmlns" {
		if namespace, _ := lookup(el, name.Space); namespace == "" {
			return fmt.Errorf("the prefix of %s is not declared", fullName(name))
		}
	}
	return nil
}

// normalizedAttributes turns tabs and line breaks written as such in a value into spaces. XML requires
// that and signers do it, but encoding/xml does not, and its result no longer tells them from &#10;.
func normalizedAttributes(tag xml.StartElement, raw []byte) ([]xml.Attr, error) {
	if !slices.ContainsFunc(tag.Attr, func(a xml.Attr) bool { return strings.ContainsAny(a.Value, "\t\n") }) {
		return tag.Attr, nil
	}
	for _, space := range []string{"\r\n", "\r", "\n", "\t"} {
		raw = bytes.ReplaceAll(raw, []byte(space), []byte(" "))
	}
	token, err := xml.NewDecoder(bytes.NewReader(raw)).RawToken()
	again, _ := token.(xml.StartElement)
	return again.Attr, err
}

func fullName(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}
