package yamldoc

import (
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"time"
	"unicode"
)

// SchemaOf returns the JSON Schema of documents that are decoded into T.
func SchemaOf[T any](format *Format, title string) []byte {
	w := schemaWriter{format, map[string]*Schema{}}
	root := w.object(format.layoutOf(reflect.TypeFor[T]()))
	root.Dialect, root.Title, root.Definitions = "https://json-schema.org/draft/2020-12/schema", title, w.definitions
	text, _ := json.MarshalIndent(root, "", "  ") // a Schema always encodes
	return append(text, '\n')
}

// Schema is a JSON Schema, as far as it is needed.
type Schema struct {
	Dialect     string             `json:"$schema,omitempty"`
	Title       string             `json:"title,omitempty"`
	Description string             `json:"description,omitempty"`
	Ref         string             `json:"$ref,omitempty"`
	AnyOf       []*Schema          `json:"anyOf,omitempty"`
	Not         *Schema            `json:"not,omitempty"`
	Type        []string           `json:"type,omitempty"`
	Enum        []string           `json:"enum,omitempty"`
	Pattern     string             `json:"pattern,omitempty"`
	Minimum     *float64           `json:"minimum,omitempty"`
	Maximum     *float64           `json:"maximum,omitempty"`
	Items       *Schema            `json:"items,omitempty"`
	MinItems    int                `json:"minItems,omitempty"`
	MaxItems    int                `json:"maxItems,omitempty"`
	MaxKeys     int                `json:"maxProperties,omitempty"`
	Properties  Entries[*Schema]   `json:"properties,omitempty"`
	Required    []string           `json:"required,omitempty"`
	Names       *Schema            `json:"propertyNames,omitempty"`
	Others      any                `json:"additionalProperties,omitempty"` // false, or a *Schema
	Definitions map[string]*Schema `json:"$defs,omitempty"`
}

// AnyOf takes what one of the options takes.
func AnyOf(options ...*Schema) *Schema { return &Schema{AnyOf: options} }

// Matching takes the texts that a regular expression finds.
func Matching(pattern string) *Schema { return &Schema{Type: []string{"string"}, Pattern: pattern} }

func orNull(s *Schema) *Schema { return AnyOf(s, &Schema{Type: []string{"null"}}) }

type schemaWriter struct {
	format      *Format
	definitions map[string]*Schema
}

func (w schemaWriter) of(t reflect.Type, f field) *Schema {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch l := w.format.layoutOf(t); {
	case l.shape == list:
		item := w.of(t.Elem(), f)
		list := &Schema{Type: []string{"array"}, Items: item, MaxItems: f.most}
		if f.nonempty {
			list.MinItems = 1
		}
		return AnyOf(list, item)
	case l.entries:
		value := w.of(t.Elem().Field(1).Type, field{except: f.except})
		return &Schema{Type: []string{"object"}, Names: Matching(`\S`), MaxKeys: f.most, Others: orNull(value)}
	case t.Kind() == reflect.Map && f.weights:
		key := w.of(t.Key(), field{})
		return AnyOf(&Schema{Type: []string{"object"}, Names: key, Others: w.of(t.Elem(), f)}, key)
	case t.Kind() == reflect.Map:
		return &Schema{Type: []string{"object"}, Names: w.of(t.Key(), field{}), Others: orNull(w.of(t.Elem(), f))}
	case l.shape == mapping:
		return w.reference(t, l, f)
	case l.Schema != nil:
		return new(*l.Schema) // a copy, since each use gets its own description
	case l.Choices != nil:
		return OneOfWords(l.Choices...)
	}
	return plainSchema(t, f)
}

func (w schemaWriter) reference(t reflect.Type, l *layout, f field) *Schema {
	name := strings.ToLower(t.Name()[:1]) + strings.TrimSuffix(t.Name()[1:], "Entry")
	if _, started := w.definitions[name]; !started {
		w.definitions[name] = nil // a type may hold itself
		w.definitions[name] = w.object(l)
	}
	reference := &Schema{Ref: "#/$defs/" + name}
	for _, key := range f.except {
		reference.Properties = append(reference.Properties, Entry[*Schema]{key, &Schema{Not: &Schema{}}})
	}
	return reference
}

func (w schemaWriter) object(l *layout) *Schema {
	object := &Schema{Type: []string{"object"}, Others: false}
	for _, f := range l.fields {
		property := w.of(f.typ, f)
		if f.required {
			object.Required = append(object.Required, f.key)
		} else if !f.nonempty {
			property = orNull(property)
		}
		property.Description = f.doc
		object.Properties = append(object.Properties, Entry[*Schema]{f.key, property})
	}
	if short := l.field(l.Shorthand); short != nil {
		return AnyOf(object, w.of(short.typ, *short))
	}
	return object
}

func plainSchema(t reflect.Type, f field) *Schema {
	switch {
	case t == reflect.TypeFor[time.Time]():
		return Matching(`^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z|[+-][0-9]{2}:?[0-9]{2})$`)
	case t.Kind() == reflect.Bool:
		return AnyOf(&Schema{Type: []string{"boolean"}}, AnyCase("true", "false", "yes", "no", "on", "off"))
	case t.Kind() == reflect.String:
		// 02134 is text to the decoder, and a number to most YAML readers.
		text := &Schema{Type: []string{"string", "number", "boolean"}}
		if f.required {
			text.Pattern = `\S`
		}
		return text
	case t.Kind() == reflect.Float64:
		return &Schema{Type: []string{"number", "string"}, Pattern: `^-?[0-9]*\.?[0-9]+$`, Minimum: f.min, Maximum: f.max}
	}
	return &Schema{Type: []string{"integer", "string"}, Pattern: `^-?[0-9]+$`, Minimum: f.min, Maximum: f.max}
}

// OneOfWords has an enum for editors to offer, and a pattern for the other letter cases.
func OneOfWords(words ...string) *Schema { return AnyOf(&Schema{Enum: words}, AnyCase(words...)) }

// AnyCase takes the words in any letter case. It spells out both, since JSON Schema's patterns have no flag for it.
func AnyCase(words ...string) *Schema {
	options := make([]string, len(words))
	for i, word := range words {
		for _, r := range word {
			if unicode.IsLetter(r) {
				options[i] += "[" + string(unicode.ToUpper(r)) + string(unicode.ToLower(r)) + "]"
			} else {
				options[i] += regexp.QuoteMeta(string(r))
			}
		}
	}
	return Matching("^(?:" + strings.Join(options, "|") + ")$")
}
