package scenarios

import (
	"encoding"
	"encoding/json"
	"iter"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// The format is declared once, by Go types and these tags; the decoder and the JSON Schema both read them.
//
//	json      the key
//	doc       its description in the schema
//	required  it must be given, and not be empty
//	nonempty  it may be left out, but not left empty
//	min, max  bounds of a number
//	most      how many elements a list or map may have
//	item      what messages call an element of this list or map
//	except    a key of the value's type that this use of it may not have

// chooser is a text type with a fixed set of values, matched in any letter case.
type chooser interface{ choices() []string }

// checker is a text type with a syntax of its own.
type checker interface{ check() error }

// abbreviator is a mapping that may be written as the value of one of its keys.
type abbreviator interface{ shorthand() (key string) }

// entries is a mapping whose order matters.
type entries[T any] []entry[T]

type entry[T any] struct {
	Key   string
	Value T
}

type ordered interface{ isOrdered() }

func (entries[T]) isOrdered() {}

// MarshalJSON keeps the order.
func (all entries[T]) MarshalJSON() ([]byte, error) { return all.appendJSON(nil) }

// appender is a value that holds entries of its own type. Through encoding/json, each level would copy all below it.
type appender interface {
	appendJSON(out []byte) ([]byte, error)
}

func (all entries[T]) appendJSON(out []byte) (_ []byte, err error) {
	out = append(out, '{')
	for i, e := range all {
		if i > 0 {
			out = append(out, ',')
		}
		key, _ := json.Marshal(e.Key)
		out = append(append(out, key...), ':')
		if nested, ok := any(e.Value).(appender); ok {
			out, err = nested.appendJSON(out)
		} else {
			out, err = appendMarshalled(out, e.Value)
		}
		if err != nil {
			return nil, err
		}
	}
	return append(out, '}'), nil
}

func appendMarshalled[T any](out []byte, value T) ([]byte, error) {
	text, err := json.Marshal(value)
	return append(out, text...), err
}

// weights is a mapping to shares, where one key may stand alone for all of them.
type weights[K comparable] map[K]share

type share float64

type weighted interface{ isWeighted() }

func (weights[K]) isWeighted() {}

// field is one key of a mapping.
type field struct {
	key                string
	index, most        int
	typ                reflect.Type
	required, nonempty bool
	bounds             bounds
	doc, item, except  string
}

type bounds struct{ min, max *float64 }

func fieldsOf(t reflect.Type) []field {
	var all []field
	for i := range t.NumField() {
		f := t.Field(i)
		key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		if key == "" || key == "-" {
			continue
		}
		_, required := f.Tag.Lookup("required")
		_, nonempty := f.Tag.Lookup("nonempty")
		most, _ := strconv.Atoi(f.Tag.Get("most"))
		all = append(all, field{
			key: key, index: i, most: most, typ: f.Type, required: required, nonempty: nonempty || required,
			bounds: bounds{numberTag(f.Tag, "min"), numberTag(f.Tag, "max")},
			doc:    f.Tag.Get("doc"), item: f.Tag.Get("item"), except: f.Tag.Get("except"),
		})
	}
	return all
}

func keysOf[T any]() iter.Seq[string] {
	var keys []string
	for _, f := range fieldsOf(reflect.TypeFor[T]()) {
		keys = append(keys, f.key)
	}
	return slices.Values(keys)
}

func numberTag(tag reflect.StructTag, name string) *float64 {
	if number, err := strconv.ParseFloat(tag.Get(name), 64); err == nil {
		return &number
	}
	return nil
}

// form is how a Go type is written.
type form int

const (
	formScalar form = iota
	formStruct
	formList
	formEntries
	formMap
)

func formOf(t reflect.Type) form {
	switch {
	case reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()):
		return formScalar
	case t.Implements(reflect.TypeFor[ordered]()):
		return formEntries
	case t.Kind() == reflect.Struct:
		return formStruct
	case t.Kind() == reflect.Slice:
		return formList
	case t.Kind() == reflect.Map:
		return formMap
	}
	return formScalar
}

// as returns the zero value of t as an I, if it is one.
func as[I any](t reflect.Type) (I, bool) {
	value, ok := reflect.Zero(t).Interface().(I)
	return value, ok
}
