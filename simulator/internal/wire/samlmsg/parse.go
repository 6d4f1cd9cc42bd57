package samlmsg

import (
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

const (
	maxDocumentBytes = 8 << 20
	maxElements      = 100_000
	maxAttributes    = 64
	// Canonicalisation copies the namespaces in scope for every element, and may repeat a namespace's
	// name on each, so both must be small for its cost to follow the document's size.
	maxNamespaces     = 64
	maxNamespaceBytes = 256
)

// Parse reads a UTF-8 document, whatever encoding it declares, and returns its root without comments.
// It refuses a DOCTYPE and anything of a shape that would be costly to sign or verify. Errors name the line.
// Texts and attribute values are copies, so one that is kept does not keep the whole document.
func Parse(doc []byte) (root *etree.Element, err error) {
	if len(doc) > maxDocumentBytes {
		return nil, fmt.Errorf("the document is larger than %d MiB", maxDocumentBytes>>20)
	}
	b := builder{Scanner: markup.Open(strings.TrimPrefix(string(doc), "\ufeff"), maxAttributes)}
	defer b.Close()
	for range b.Children() {
		root = etree.NewElement(b.Tag)
		b.fill(root, 0)
	}
	if b.Err() != nil {
		return nil, b.Err()
	}
	return root, nil
}

// builder makes the tree in place of etree's reader, which counts nothing and names no line.
type builder struct {
	*markup.Scanner
	elements int
}

// fill reads the current element into el, whose ancestors have declared so many namespaces.
func (b *builder) fill(el *etree.Element, namespaces int) {
	for _, attr := range b.normalizedAttributes() {
		el.CreateAttr(attr.Key, strings.Clone(attr.Value))
		if attr.Space == "xmlns" {
			namespaces++
			if max(len(attr.Local), len(attr.Value)) > maxNamespaceBytes {
				b.Fail("a namespace or its prefix is longer than %d bytes", maxNamespaceBytes)
			}
		}
	}
	switch b.elements++; {
	case b.elements > maxElements:
		b.Fail("there are more than %d elements", maxElements)
	case namespaces > maxNamespaces:
		b.Fail("more than %d namespace declarations are in scope", maxNamespaces)
	case el.Space == "xmlns":
		b.Fail("an element cannot have the prefix xmlns")
	}
	b.checkName(el, b.Tag)
	for _, attr := range b.Attrs {
		b.checkName(el, attr.Key)
	}
	for kind := range b.Content() {
		switch {
		case kind == markup.Start:
			b.fill(el.CreateElement(b.Tag), namespaces)
		case kind == markup.Instruction && strings.EqualFold(b.Tag, "xml"):
			b.Fail("an XML declaration stands inside an element")
		case kind == markup.Instruction:
			el.CreateProcInst(b.Tag, b.Data)
		case b.Data != "":
			el.CreateText(strings.Clone(b.Data))
		}
	}
}

func (b *builder) checkName(el *etree.Element, name string) {
	switch prefix, local, prefixed := strings.Cut(name, ":"); {
	case !prefixed:
	case prefix == "" || local == "":
		b.Fail("the name %.100s has a misplaced colon", name)
	case prefix != "xmlns":
		if namespace, _ := lookup(el, prefix); namespace == "" {
			b.Fail("the prefix of %.100s is not declared", name)
		}
	}
}

var toSpaces = strings.NewReplacer("\r\n", " ", "\r", " ", "\n", " ", "\t", " ")

// normalizedAttributes turns tabs and line breaks written as such in a value into spaces. XML requires
// that and signers do it, but encoding/xml does not, and its result no longer tells them from &#10;.
func (b *builder) normalizedAttributes() []markup.Attr {
	if !slices.ContainsFunc(b.Attrs, func(a markup.Attr) bool { return strings.ContainsAny(a.Value, "\t\n") }) {
		return b.Attrs
	}
	again := markup.Open(toSpaces.Replace(b.Token()), maxAttributes)
	defer again.Close()
	for range again.Children() {
		break
	}
	return slices.Clone(again.Attrs)
}
