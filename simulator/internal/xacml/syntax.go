package xacml

import (
	"strconv"
	"strings"
)

// SyntaxError says why a document cannot be read at all.
type SyntaxError struct {
	Line  int
	Cause string
}

func (e *SyntaxError) Error() string {
	return "line " + strconv.Itoa(e.Line) + ": " + e.Cause
}

func lineAt(doc string, offset int) int {
	return 1 + strings.Count(doc[:offset], "\n")
}

// clip bounds a client's text for use in a message.
func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}

func quote(text string) string {
	return strconv.Quote(clip(text, 100))
}

func namespacePhrase(space string) string {
	if space == "" {
		return "no namespace"
	}
	return "the namespace " + quote(space)
}

func wrongNamespace(e *element, want string) string {
	return e.local + " is in " + namespacePhrase(e.space) + ", and must be in " + quote(want)
}
