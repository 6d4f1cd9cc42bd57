package xacml

import (
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
	"github.com/mvpdsim/mvpdsim/simulator/internal/wire/markup"
)

const maxAttributes = 128

// openBody starts on a decoded body, and explains the content that clients send by mistake.
func openBody(body []byte) *markup.Scanner {
	const wanted = "XML is wanted, with XACML in the namespace \"" + nsContext + "\""
	doc := string(body)
	s := markup.Open(doc, maxAttributes).SkipDeclaration()
	switch content := strings.TrimSpace(doc); {
	case content == "":
		s.Fail("the body is empty; " + wanted)
	case content[0] == '{' || content[0] == '[':
		s.Fail("the body is JSON; " + wanted)
	case content[0] != '<':
		s.Fail("the body begins with %q; "+wanted, text.Clip(content, 20))
	}
	return s
}

// quote leaves room for a whole namespace or AttributeId, which text.Quote would cut.
func quote(s string) string {
	return strconv.Quote(text.Clip(s, 100))
}

// clipLabel bounds a label that is searched again for each of many values, which would take quadratic time.
func clipLabel(label string) string { return text.Clip(label, 256) }

func namespacePhrase(space string) string {
	if space == "" {
		return "no namespace"
	}
	return "the namespace " + quote(space)
}

func wrongNamespace(element markup.Name, want string) string {
	return element.Local + " is in " + namespacePhrase(element.Space) + ", and must be in " + quote(want)
}

// isTrue reads a boolean attribute, whose padding is gone.
func isTrue(value string) bool { return isOneOf(value, "1", "true") }
