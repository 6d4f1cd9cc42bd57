package yamldoc

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// Format is a kind of document. Its keys are declared once, by Go types and these tags,
// which the decoder and the JSON Schema both read.
//
//	json      the key
//	doc       its description in the schema
//	required  it must be given, and not be empty
//	nonempty  it may be left out, but not left empty
//	min, max  bounds of a number
//	most      how many elements a list or map may have
//	item      what messages call an element of this list or map
//	except    keys of the value's type that this use of it may not have
//	weights   a map to numbers, for which one key may stand alone
//	local     an included file's value is passed over
type Format struct {
	// Noun is what messages call a document.
	Noun string
	// WhenTooLarge ends the message about a text with too many values.
	WhenTooLarge string
	// Synonyms translates the lower-case words that people bring from other tools, which no edit distance finds.
	Synonyms map[string]string
	Types    []Type

	layouts sync.Map // by reflect.Type
}

// Type says of a Go type what tags cannot. Only Of is required.
type Type struct {
	Of reflect.Type
	// Choices are the only values of a text, in any letter case.
	Choices []string
	// Check sees a single value first, and may refuse it.
	Check func(text string) error
	// Shorthand is the key of a mapping whose value may stand for the whole.
	Shorthand string
	// Sample shows a mapping to those who write a value or a list in its place.
	Sample string
	// Schema describes a single value that has a syntax of its own.
	Schema *Schema
}

// Enum declares the only values of a type.
func Enum[T ~string](values ...T) Type {
	t := Type{Of: reflect.TypeFor[T]()}
	for _, value := range values {
		t.Choices = append(t.Choices, string(value))
	}
	return t
}

// Shorthand declares that a mapping may be written as the value of one of its keys.
func Shorthand[T any](key string) Type { return Type{Of: reflect.TypeFor[T](), Shorthand: key} }

// shape is how a value is written.
type shape uint8

const (
	scalar shape = iota
	list
	mapping
)

// layout is all that is known of a Go type.
type layout struct {
	Type
	shape   shape
	entries bool
	fields  []field
}

// field is one key of a mapping.
type field struct {
	key, doc, item                     string
	index, most                        int
	typ                                reflect.Type
	required, nonempty, weights, local bool
	min, max                           *float64
	except                             []string
}

func (f *Format) layoutOf(t reflect.Type) *layout {
	if l, known := f.layouts.Load(t); known {
		return l.(*layout)
	}
	l := &layout{entries: t.Implements(reflect.TypeFor[ordered]())}
	for _, known := range f.Types {
		if known.Of == t {
			l.Type = known
		}
	}
	switch {
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
	case t.Kind() == reflect.Struct:
		l.shape, l.fields = mapping, fieldsOf(t)
	case t.Kind() == reflect.Map, l.entries:
		l.shape = mapping
	case t.Kind() == reflect.Slice:
		l.shape = list
	}
	f.layouts.Store(t, l)
	return l
}

// field returns nil for a key that the type does not have.
func (l *layout) field(key string) *field {
	for i := range l.fields {
		if l.fields[i].key == key {
			return &l.fields[i]
		}
	}
	return nil
}

func fieldsOf(t reflect.Type) (all []field) {
	for f := range t.Fields() {
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if key == "" || key == "-" {
			continue
		}
		has := func(tag string) bool {
			_, found := f.Tag.Lookup(tag)
			return found
		}
		number := func(tag string) *float64 {
			if n, err := strconv.ParseFloat(f.Tag.Get(tag), 64); err == nil {
				return &n
			}
			return nil
		}
		most, _ := strconv.Atoi(f.Tag.Get("most"))
		all = append(all, field{
			key: key, doc: f.Tag.Get("doc"), item: f.Tag.Get("item"), index: f.Index[0], most: most, typ: f.Type,
			required: has("required"), nonempty: has("nonempty") || has("required"), weights: has("weights"), local: has("local"),
			min: number("min"), max: number("max"), except: strings.Fields(f.Tag.Get("except")),
		})
	}
	return all
}

// Entries is a mapping whose order matters.
type Entries[T any] []Entry[T]

// Entry is a key of [Entries] with its value.
type Entry[T any] struct {
	Key   string
	Value T
}

type ordered interface{ isOrdered() }

func (Entries[T]) isOrdered() {}

// MarshalJSON keeps the order.
func (all Entries[T]) MarshalJSON() ([]byte, error) {
	out := []byte{'{'}
	for i, e := range all {
		key, _ := json.Marshal(e.Key) // a string always encodes
		value, err := json.Marshal(e.Value)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, key...), ':'), value...)
	}
	return append(out, '}'), nil
}
