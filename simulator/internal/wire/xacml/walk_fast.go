package xacml

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/tdewolff/parse/v2"
	lex "github.com/tdewolff/parse/v2/xml"
)

// Prefixes are looked up one by one, so a document with more in scope is left to encoding/xml.
const maxFastBindings = 32

type binding struct {
	prefix, space string
	depth         int
}

// fastWalk checks what the lexer does not, and knows only the plainest way to write each construct.
// Its methods report false to give up, never to say that the document is wrong.
type fastWalk struct {
	fastState
	inputRoom [4 << 10]byte
}

type fastState struct {
	doc      string
	consumer consumer
	element  element
	open     []string
	bindings []binding
	scratch  []byte
	rooted   bool

	// Room for a typical request, so that the slices above need no allocations of their own.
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
		w.fastState = fastState{}
		idleWalks.Put(w)
	}()
	w.doc, w.consumer = doc, c
	w.open, w.bindings, w.element.attributes = w.openRoom[:0], w.bindingRoom[:0], w.attributeRoom[:0]

	// The lexer writes into its input: a NUL after the end, and spaces in attribute values.
	own := append(slices.Grow(w.inputRoom[:0], len(doc)+1), doc...)
	input := parse.NewInputBytes(own)
	input.Move(afterDeclaration(doc))
	input.Skip()
	lexer := lex.NewLexer(input)
	for {
		kind, data := lexer.Next()
		end := input.Offset()
		offset := end - len(data)
		var ok bool
		switch kind {
		case lex.TextToken:
			ok = w.text(data, offset)
		case lex.StartTagToken:
			ok = w.beginTag(doc[offset+1:end], offset)
		case lex.AttributeToken:
			ok = w.attribute(data, len(lexer.Text()), len(lexer.AttrVal()), end)
		case lex.StartTagCloseToken:
			ok = w.finishTag()
		case lex.StartTagCloseVoidToken:
			ok = w.finishTag() && w.closeElement()
		case lex.CDATAToken:
			ok = w.cdata(data, offset)
		case lex.CommentToken:
			ok = isPlainComment(doc[offset:end])
		case lex.ErrorToken:
			return errors.Is(lexer.Err(), io.EOF) && w.rooted && len(w.open) == 0
		}
		if !ok || kind != lex.StartTagToken && kind != lex.AttributeToken && !w.passEndTags(input) {
			return false
		}
	}
}

// passEndTags takes the end tags that come next, if they are the ones that are due. Comparing is
// quicker than lexing them, so an end tag that reaches the lexer is an unusual one.
func (w *fastWalk) passEndTags(input *parse.Input) bool {
	for len(w.open) > 0 {
		tag := w.open[len(w.open)-1]
		rest, closes := strings.CutPrefix(w.doc[input.Offset():], "</")
		if !closes || !strings.HasPrefix(rest, tag) || !strings.HasPrefix(rest[len(tag):], ">") {
			break
		}
		input.Move(len("</>") + len(tag))
		input.Skip()
		if !w.closeElement() {
			return false
		}
	}
	return true
}

func (w *fastWalk) text(data []byte, offset int) bool {
	if len(w.open) == 0 {
		return isBlank(data)
	}
	data, ok := w.unescape(data)
	if ok {
		w.consumer.text(data, offset)
	}
	return ok
}

func (w *fastWalk) cdata(data []byte, offset int) bool {
	data, closed := bytes.CutSuffix(data[len("<![CDATA["):], []byte("]]>"))
	if !closed || len(w.open) == 0 {
		return false
	}
	var ok bool
	if w.scratch, ok = appendCharacters(w.scratch[:0], data); ok {
		w.consumer.text(w.scratch, offset)
	}
	return ok
}

func isPlainComment(comment string) bool {
	body, closed := strings.CutSuffix(comment[len("<!--"):], "->")
	return closed && body != "" && body[len(body)-1] == '-' && !strings.Contains(body, "--")
}

func (w *fastWalk) beginTag(tag string, offset int) bool {
	if len(w.open) == maxDepth || len(w.open) == 0 && w.rooted {
		return false
	}
	w.rooted = true
	w.open = append(w.open, tag)
	n, ok := splitName(tag)
	w.element.name, w.element.attributes, w.element.offset = n, w.element.attributes[:0], offset
	return ok && n.space != "xmlns" && n.local != "xmlns"
}

// attribute takes only name="value", with no space around the equals sign. The token ends at end.
func (w *fastWalk) attribute(data []byte, nameSize, quotedSize, end int) bool {
	if quotedSize < 2 || len(w.element.attributes) == maxAttributes {
		return false
	}
	quoted := w.doc[end-quotedSize : end]
	equals := end - quotedSize - 1
	n, ok := splitName(w.doc[equals-nameSize : equals])
	if !ok || w.doc[equals] != '=' || !isSpace(w.doc[equals-nameSize-1]) ||
		quoted[0] != '"' && quoted[0] != '\'' || quoted[len(quoted)-1] != quoted[0] {
		return false
	}
	value := quoted[1 : len(quoted)-1]
	if !isPlain(value) {
		// The lexer has changed line ends and tabs in data, which encoding/xml keeps.
		data = data[len(data)-len(value)-1 : len(data)-1]
		copy(data, value)
		if data, ok = w.unescape(data); !ok {
			return false
		}
		value = string(data)
	}
	w.element.attributes = append(w.element.attributes, attribute{n, value})
	switch {
	case n.space == "xmlns":
		w.bindings = append(w.bindings, binding{n.local, value, len(w.open)})
	case n.space == "" && n.local == "xmlns":
		w.bindings = append(w.bindings, binding{"", value, len(w.open)})
	}
	return len(w.bindings) <= maxFastBindings
}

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
	return w.consumer.end() == nil
}

// unescape returns the text that data stands for, which is valid until the next call.
func (w *fastWalk) unescape(data []byte) ([]byte, bool) {
	if isPlain(data) {
		return data, true
	}
	var ok bool
	w.scratch, ok = appendUnescaped(w.scratch[:0], data)
	return w.scratch, ok
}

// splitName takes an ASCII name with or without a prefix, and leaves the prefix in space.
func splitName(tag string) (name, bool) {
	start := 0
	for i := range len(tag) {
		switch c := tag[i]; {
		case c|0x20 >= 'a' && c|0x20 <= 'z', c == '_':
		case i > start && (c >= '0' && c <= '9' || c == '-' || c == '.'):
		case c == ':' && i > 0 && start == 0:
			start = i + 1
		default:
			return name{}, false
		}
	}
	return name{tag[:max(start-1, 0)], tag[start:]}, start < len(tag)
}
