package xacml

import (
	"strings"
	"sync"
)

// Prefixes are looked up one by one, so a document with more in scope is left to encoding/xml.
const maxFastBindings = 32

type binding struct {
	prefix, space string
	depth         int
}

// fastWalk knows only the plainest way to write each construct. Its methods report false to give up,
// never to say that the document is wrong.
type fastWalk struct {
	doc string
	// at is the offset of what has not been read yet.
	at       int
	consumer consumer
	element  element
	open     []string
	bindings []binding
	rooted   bool

	// Room for a typical document, so that the slices above need no allocations of their own.
	openRoom      [8]string
	bindingRoom   [4]binding
	attributeRoom [4]attribute
}

// idleWalks spares each request the allocation of its room.
var idleWalks = sync.Pool{New: func() any { return new(fastWalk) }}

// walkFast reports whether it fed the whole document to c, and c took it.
func walkFast(doc string, c consumer) bool {
	c.reset()
	w, _ := idleWalks.Get().(*fastWalk)
	defer func() {
		*w = fastWalk{}
		idleWalks.Put(w)
	}()
	w.doc, w.at, w.consumer = doc, afterDeclaration(doc), c
	w.open, w.bindings, w.element.attributes = w.openRoom[:0], w.bindingRoom[:0], w.attributeRoom[:0]
	for w.at < len(doc) {
		if !w.next() {
			return false
		}
	}
	return w.rooted && len(w.open) == 0
}

func (w *fastWalk) next() bool {
	switch offset := w.at; {
	case !w.skip("<"):
		return w.text()
	case w.skip("/"):
		return len(w.open) > 0 && w.skip(w.open[len(w.open)-1]) && w.skip(">") && w.closeElement()
	case w.skip("!--"):
		_, closed := w.until("--")
		return closed && w.skip(">")
	case w.skip("![CDATA["):
		return w.cdata(offset)
	default:
		return w.startTag(offset)
	}
}

// skip passes over a text, if it comes next.
func (w *fastWalk) skip(text string) bool {
	found := strings.HasPrefix(w.doc[w.at:], text)
	if found {
		w.at += len(text)
	}
	return found
}

// until returns what comes before a mark, and passes over both.
func (w *fastWalk) until(mark string) (string, bool) {
	text, _, found := strings.Cut(w.doc[w.at:], mark)
	if found {
		w.at += len(text) + len(mark)
	}
	return text, found
}

func (w *fastWalk) text() bool {
	offset := w.at
	written, _, _ := strings.Cut(w.doc[offset:], "<")
	w.at += len(written)
	if len(w.open) == 0 {
		return isBlank(written)
	}
	text, ok := unescape(written)
	if ok {
		w.consumer.text(text, offset)
	}
	return ok
}

func (w *fastWalk) cdata(offset int) bool {
	written, closed := w.until("]]>")
	var text strings.Builder
	if !closed || len(w.open) == 0 || !writeCharacters(&text, written) {
		return false
	}
	w.consumer.text(text.String(), offset)
	return true
}

func (w *fastWalk) startTag(offset int) bool {
	n, ok := w.name()
	if !ok || n.space == "xmlns" || n.local == "xmlns" || len(w.open) == maxDepth || len(w.open) == 0 && w.rooted {
		return false
	}
	w.rooted = true
	w.open = append(w.open, w.doc[offset+len("<"):w.at])
	w.element.name, w.element.attributes, w.element.offset = n, w.element.attributes[:0], offset
	for {
		before := w.at
		w.at = len(w.doc) - len(trimLeft(w.doc[w.at:]))
		switch spaced := w.at > before; {
		case w.skip(">"):
			return w.finishTag()
		case w.skip("/>"):
			return w.finishTag() && w.closeElement()
		case !spaced || !w.attribute():
			return false
		}
	}
}

// attribute takes only name="value", with no space around the equals sign.
func (w *fastWalk) attribute() bool {
	n, named := w.name()
	if !named || len(w.element.attributes) == maxAttributes || !w.skip(`="`) && !w.skip(`='`) {
		return false
	}
	quotationMark := w.doc[w.at-1 : w.at]
	written, closed := w.until(quotationMark)
	if !closed {
		return false
	}
	value, ok := unescape(written)
	w.element.attributes = append(w.element.attributes, attribute{n, value})
	switch {
	case n.space == "xmlns":
		w.bindings = append(w.bindings, binding{n.local, value, len(w.open)})
	case n.space == "" && n.local == "xmlns":
		w.bindings = append(w.bindings, binding{"", value, len(w.open)})
	}
	return ok && len(w.bindings) <= maxFastBindings
}

// name takes an ASCII name with or without a prefix, and leaves the prefix in space.
func (w *fastWalk) name() (name, bool) {
	first := w.word()
	if first == "" || !w.skip(":") {
		return name{local: first}, first != ""
	}
	local := w.word()
	return name{first, local}, local != ""
}

// word takes a prefix or a local name. It is empty when none comes next.
func (w *fastWalk) word() string {
	rest, size := w.doc[w.at:], 0
	for size < len(rest) && (startsName(rest[size]) || size > 0 && continuesName(rest[size])) {
		size++
	}
	w.at += size
	return rest[:size]
}

func startsName(c byte) bool    { return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || c == '_' }
func continuesName(c byte) bool { return c >= '0' && c <= '9' || c == '-' || c == '.' }

func (w *fastWalk) finishTag() bool {
	e := &w.element
	e.space = w.resolve(e.space)
	for i := range e.attributes {
		if a := &e.attributes[i]; a.space != "" && a.space != "xmlns" {
			a.space = w.resolve(a.space)
		}
	}
	return e.settle() == nil && w.consumer.start(e) == nil
}

func (w *fastWalk) resolve(prefix string) string {
	if prefix == "xml" {
		return "http://www.w3.org/XML/1998/namespace"
	}
	for i := len(w.bindings) - 1; i >= 0; i-- {
		if w.bindings[i].prefix == prefix {
			return w.bindings[i].space
		}
	}
	return prefix
}

func (w *fastWalk) closeElement() bool {
	w.open = w.open[:len(w.open)-1]
	for len(w.bindings) > 0 && w.bindings[len(w.bindings)-1].depth > len(w.open) {
		w.bindings = w.bindings[:len(w.bindings)-1]
	}
	return w.consumer.end(w.at) == nil
}
