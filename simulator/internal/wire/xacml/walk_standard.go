package xacml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// standardWalk adds to encoding/xml the limits, and the checks of a whole document that it leaves out.
type standardWalk struct {
	consumer consumer
	element  element
	depth    int
	rooted   bool
}

func walkStandard(doc string, c consumer) error {
	c.reset()
	base := afterDeclaration(doc)
	if cause := notMarkup(trimLeft(doc[base:])); cause != "" {
		return &SyntaxError{Line: 1, Cause: cause}
	}
	decoder := xml.NewDecoder(strings.NewReader(doc[base:]))
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	w := standardWalk{consumer: c}
	for {
		offset := base + int(decoder.InputOffset())
		if isCrowdedTag(doc[offset:]) {
			return &SyntaxError{lineAt(doc, offset), fmt.Sprintf("an element has more than the limit of %d attributes", maxAttributes)}
		}
		token, err := decoder.Token()
		switch {
		case errors.Is(err, io.EOF) && w.rooted:
			return nil
		case err != nil:
			return &SyntaxError{lineAt(doc, base+int(decoder.InputOffset())), decoderCause(err)}
		}
		if err := w.take(token, offset, base+int(decoder.InputOffset())); err != nil {
			return &SyntaxError{lineAt(doc, len(doc)-len(trimLeft(doc[offset:]))), err.Error()}
		}
	}
}

func (w *standardWalk) take(token xml.Token, offset, end int) error {
	switch token := token.(type) {
	case xml.StartElement:
		return w.start(token, offset)
	case xml.EndElement:
		w.depth--
		return w.consumer.end(end)
	case xml.CharData:
		if w.depth > 0 {
			w.consumer.text(string(token), offset)
		} else if !isBlank(string(token)) {
			return errors.New("text stands outside the root element")
		}
	case xml.ProcInst:
		if token.Target == "xml" {
			w.consumer.strayDeclaration(offset)
		}
	case xml.Directive:
		if bytes.HasPrefix(token, []byte("DOCTYPE")) {
			return errors.New("a DOCTYPE is not allowed")
		}
		return errors.New(`"<!" begins neither a comment nor CDATA, and a DOCTYPE is not allowed`)
	}
	return nil
}

func (w *standardWalk) start(token xml.StartElement, offset int) error {
	switch {
	case w.depth == 0 && w.rooted:
		return fmt.Errorf("a second root element, %s, follows the first", quote(token.Name.Local))
	case w.depth == maxDepth:
		return fmt.Errorf("elements are nested deeper than the limit of %d", maxDepth)
	}
	w.depth++
	w.rooted = true
	e := &w.element
	*e = element{name{token.Name.Space, token.Name.Local}, e.attributes[:0], offset}
	for _, a := range token.Attr {
		e.attributes = append(e.attributes, attribute{name{a.Name.Space, a.Name.Local}, a.Value})
	}
	if err := e.settle(); err != nil {
		return err
	}
	return w.consumer.start(e)
}

// notMarkup explains the content that clients send by mistake, or returns "".
func notMarkup(content string) string {
	const wanted = "XML is wanted, with XACML in the namespace \"" + nsContext + "\""
	switch {
	case content == "":
		return "the body is empty; " + wanted
	case content[0] == '{' || content[0] == '[':
		return "the body is JSON; " + wanted
	case content[0] != '<':
		return "the body begins with " + quote(text.Clip(content, 20)) + "; " + wanted
	}
	return ""
}

// isCrowdedTag counts the quoted values of the start tag that rest begins with, if any. encoding/xml
// would gather them all, at tens of times their size, before they could be counted.
func isCrowdedTag(rest string) bool {
	if len(rest) < 2 || rest[0] != '<' || rest[1] == '!' || rest[1] == '?' {
		return false
	}
	for range maxAttributes + 1 {
		open := strings.IndexAny(rest, `"'>`)
		if open < 0 || rest[open] == '>' {
			return false
		}
		_, rest, _ = strings.Cut(rest[open+1:], rest[open:open+1])
	}
	return true
}

func decoderCause(err error) string {
	if errors.Is(err, io.EOF) {
		return "the document has no element"
	}
	cause := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		cause = syntax.Msg
	}
	if strings.HasPrefix(cause, "unexpected EOF") {
		return "the XML is cut off: it ends before its elements are closed"
	}
	return "the XML is not well-formed: " + strings.ToValidUTF8(text.Clip(cause, 200), "\uFFFD")
}
