package xacml

import (
	"strconv"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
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

func wrongNamespace(e *element, want string) string {
	return e.local + " is in " + namespacePhrase(e.space) + ", and must be in " + quote(want)
}
