// Package yamldoc reads YAML and JSON into tagged structs. It goes on after a mistake, so that all are
// reported at once, each with its position and a hint. See [Format] for the tags.
package yamldoc

import (
	"encoding/json"
	"reflect"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Reader reads one document with the files that it names, and collects the mistakes of all.
type Reader struct {
	// Name is what mistakes call the document.
	Name   string
	Format *Format
	Limits Limits
	// Files is nil for a text that came over the network, which may name no file.
	Files *Files

	mistakes    Mistakes
	shared      map[listKey]reflect.Value
	halted      bool
	unplaced    bool // see Patch
	comparisons int  // of names, in search of suggestions
}

// listKey names a list that was decoded. Two aliases of one node may be decoded into different types.
type listKey struct {
	node *node
	into reflect.Type
}

// Limits bound each text.
type Limits struct {
	Bytes int64
	// Values bounds the parser's tree, which takes some 200 bytes a value however short its text is.
	Values int
	// Aliased is how many values YAML aliases may add. AliasedItems counts the single values in lists apart,
	// since all uses of such a list share it.
	Aliased, AliasedItems int
}

// Parse reads YAML or JSON, or else reports why it cannot. The opening tells the sender of an empty text how to begin.
func (r *Reader) Parse(data []byte, opening string) (Place, bool) {
	r.shared = map[listKey]reflect.Value{}
	return r.parse(r.Name, data, opening)
}

func (r *Reader) parse(file string, data []byte, opening string) (Place, bool) {
	whole, start := r.In(Position{File: file}), r.In(Position{file, 1, 1})
	if int64(len(data)) > r.Limits.Bytes {
		whole.Wrong("%v", tooLarge(r.Limits.Bytes))
		return start, false
	}
	var root *node
	data, err := text.Decode(data)
	switch source := string(data); {
	case err != nil:
		start.Wrong("%v", err)
	case estimateValues(source) > r.Limits.Values:
		whole.Wrong("it holds more than %d values%s", r.Limits.Values, r.Format.WhenTooLarge)
	case json.Valid(data): // JSON is nearly YAML, but for escapes such as surrogate pairs, tabs and long keys
		root = start.parseJSON(source)
	default:
		root = start.parseYAML(source, opening)
	}
	if root == nil {
		return start, false
	}
	return start.on(root), true
}

// estimateValues counts the marks that start a value, before any memory is spent on a tree.
func estimateValues(source string) (count int) {
	for _, mark := range [...]string{",", ":", "[", "{", "- ", "-\n", "? ", "?\n"} {
		count += strings.Count(source, mark)
	}
	return count
}
