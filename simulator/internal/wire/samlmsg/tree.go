package samlmsg

import (
	"bytes"
	"slices"

	"github.com/beevik/etree"
	"github.com/russellhaering/goxmldsig/etreeutils"
)

const (
	instanceNamespace = "http://www.w3.org/2001/XMLSchema-instance"
	schemaNamespace   = "http://www.w3.org/2001/XMLSchema"
)

// Find returns a copy of the first element, from root down, with that namespace and local name, or
// nil. The copy has no parent, and declares every namespace that was in scope. A nil root gives nil.
func Find(root *etree.Element, namespace, local string) *etree.Element {
	if found := first(root, namespace, local); found != nil {
		return detach(found)
	}
	return nil
}

// first is Find without the copy.
func first(root *etree.Element, namespace, local string) *etree.Element {
	if root == nil || is(root, namespace, local) {
		return root
	}
	for el := range root.ChildElementsSeq() {
		if found := first(el, namespace, local); found != nil {
			return found
		}
	}
	return nil
}

// Marshal serializes el. Signed elements need it: etree's default writes carriage returns, and tabs
// and line feeds in attributes, as they are, and readers then change them.
func Marshal(el *etree.Element) []byte {
	return write(el, &etree.WriteSettings{CanonicalText: true, CanonicalAttrVal: true})
}

func write(el *etree.Element, settings *etree.WriteSettings) []byte {
	var out bytes.Buffer
	el.WriteTo(&out, settings)
	return out.Bytes()
}

func is(el *etree.Element, namespace, local string) bool {
	return el.Tag == local && el.NamespaceURI() == namespace
}

func children(parent *etree.Element, namespace, local string) []*etree.Element {
	return slices.DeleteFunc(parent.ChildElements(), func(el *etree.Element) bool { return !is(el, namespace, local) })
}

// detach stands in for etreeutils.NSDetatch, which gives up at 1,000 elements: a query may have more.
func detach(el *etree.Element) *etree.Element {
	detached := el.Copy()
	for ancestor := el.Parent(); ancestor != nil; ancestor = ancestor.Parent() {
		for _, attr := range ancestor.Attr {
			if prefix, ok := declares(attr); ok {
				if _, shadowed := lookup(detached, prefix); !shadowed {
					declare(detached, prefix, attr.Value)
				}
			}
		}
	}
	return detached
}

// declares returns the prefix that attr binds, which is empty for the default namespace.
func declares(attr etree.Attr) (prefix string, ok bool) {
	if attr.Space == "xmlns" {
		return attr.Key, true
	}
	return "", attr.Space == "" && attr.Key == "xmlns"
}

func declare(el *etree.Element, prefix, namespace string) {
	if prefix == "" {
		el.CreateAttr("xmlns", namespace)
	} else {
		el.CreateAttr("xmlns:"+prefix, namespace)
	}
}

// lookup returns the namespace that prefix stands for at el.
func lookup(el *etree.Element, prefix string) (namespace string, ok bool) {
	if prefix == "xml" {
		return etreeutils.XMLNamespace, true
	}
	for ; el != nil; el = el.Parent() {
		for _, attr := range el.Attr {
			if bound, ok := declares(attr); ok && bound == prefix {
				return attr.Value, true
			}
		}
	}
	return "", false
}

// walk visits el and the elements below it, in document order.
func walk(el *etree.Element, visit func(*etree.Element)) {
	visit(el)
	for child := range el.ChildElementsSeq() {
		walk(child, visit)
	}
}
