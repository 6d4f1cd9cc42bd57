package scenarios

import (
	"encoding/json"
	"reflect"
	"regexp"
	"strings"
	"time"
	"unicode"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// Schema returns the JSON Schema of the scenario format. It knows the shape of a file; what needs the whole
// file, such as whether a package exists, only the loader can tell.
func Schema() []byte {
	definitions := definitions{}
	root := definitions.object(reflect.TypeFor[document]())
	root.Dialect, root.Title, root.Definitions = "https://json-schema.org/draft/2020-12/schema", "mvpdsim scenario", definitions
	text, err := json.MarshalIndent(root, "", "  ")
	if err != nil {
		panic(err) // the input is this package's own types
	}
	return append(text, '\n')
}

type jsonSchema struct {
	Dialect     string               `json:"$schema,omitempty"`
	Title       string               `json:"title,omitempty"`
	Description string               `json:"description,omitempty"`
	Ref         string               `json:"$ref,omitempty"`
	AnyOf       []*jsonSchema        `json:"anyOf,omitempty"`
	Not         *jsonSchema          `json:"not,omitempty"`
	Type        []string             `json:"type,omitempty"`
	Enum        []string             `json:"enum,omitempty"`
	Pattern     string               `json:"pattern,omitempty"`
	Minimum     *float64             `json:"minimum,omitempty"`
	Maximum     *float64             `json:"maximum,omitempty"`
	Items       *jsonSchema          `json:"items,omitempty"`
	MinItems    int                  `json:"minItems,omitempty"`
	MaxItems    int                  `json:"maxItems,omitempty"`
	MaxKeys     int                  `json:"maxProperties,omitempty"`
	Properties  entries[*jsonSchema] `json:"properties,omitempty"`
	Required    []string             `json:"required,omitempty"`
	Names       *jsonSchema          `json:"propertyNames,omitempty"`
	Others      json.Marshaler       `json:"additionalProperties,omitempty"`
	Definitions definitions          `json:"$defs,omitempty"`
}

// subschema lets a schema stand where false may.
type subschema struct{ schema *jsonSchema }

func (s subschema) MarshalJSON() ([]byte, error) { return json.Marshal(s.schema) }

type definitions map[string]*jsonSchema

func ofType(types ...string) *jsonSchema { return &jsonSchema{Type: types} }

func anyOf(options ...*jsonSchema) *jsonSchema { return &jsonSchema{AnyOf: options} }

func matching(pattern string) *jsonSchema {
	return &jsonSchema{Type: []string{"string"}, Pattern: pattern}
}

func orNull(s *jsonSchema) *jsonSchema { return anyOf(s, ofType("null")) }

func (defs definitions) of(t reflect.Type, f field) *jsonSchema {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch formOf(t) {
	case formStruct:
		return defs.reference(t, f)
	case formList:
		item := defs.of(t.Elem(), f)
		list := &jsonSchema{Type: []string{"array"}, Items: item, MaxItems: f.most}
		if f.nonempty {
			list.MinItems = 1
		}
		return anyOf(list, item)
	case formEntries:
		value := defs.of(t.Elem().Field(1).Type, field{except: f.except})
		return &jsonSchema{Type: []string{"object"}, Names: matching(`\S`), MaxKeys: f.most, Others: subschema{orNull(value)}}
	case formMap:
		key := scalarSchema(t.Key(), field{})
		object := &jsonSchema{Type: []string{"object"}, Names: key, Others: subschema{orNull(defs.of(t.Elem(), f))}}
		if _, ok := as[weighted](t); ok {
			object.Others = subschema{defs.of(t.Elem(), f)}
			return anyOf(object, key)
		}
		return object
	}
	return scalarSchema(t, f)
}

func (defs definitions) reference(t reflect.Type, f field) *jsonSchema {
	name := strings.ToLower(t.Name()[:1]) + strings.TrimSuffix(t.Name()[1:], "Entry")
	if _, started := defs[name]; !started {
		defs[name] = nil // content holds content
		defs[name] = defs.object(t)
	}
	reference := &jsonSchema{Ref: "#/$defs/" + name}
	if f.except != "" {
		reference.Not = &jsonSchema{Required: []string{f.except}}
	}
	return reference
}

func (defs definitions) object(t reflect.Type) *jsonSchema {
	object := &jsonSchema{Type: []string{"object"}, Others: json.RawMessage("false")}
	whole := object
	for _, f := range fieldsOf(t) {
		if short, ok := as[abbreviator](t); ok && short.shorthand() == f.key {
			whole = anyOf(object, defs.of(f.typ, f))
		}
		property := defs.of(f.typ, f)
		if f.required {
			object.Required = append(object.Required, f.key)
		} else if !f.nonempty {
			property = orNull(property)
		}
		property.Description = f.doc
		object.Properties = append(object.Properties, entry[*jsonSchema]{f.key, property})
	}
	return whole
}

func scalarSchema(t reflect.Type, f field) *jsonSchema {
	zero := 0.0
	switch value := reflect.Zero(t).Interface().(type) {
	case Duration:
		return anyOf(matching(durationPattern), &jsonSchema{Type: []string{"integer"}, Minimum: &zero, Maximum: &zero})
	case TTL:
		duration := matching(durationPattern)
		duration.Not = matching(`^(?:[^1-9]*|[0-9]{1,3} ?(?:ms|us|ns))$`)
		return anyOf(duration, choiceSchema("none"))
	case time.Time:
		return matching(`^[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z|[+-][0-9]{2}:?[0-9]{2})$`)
	case MVPDID:
		return &jsonSchema{Type: []string{"string", "integer", "boolean"}, Pattern: mvpdIDPattern, Minimum: &zero}
	case ObligationID:
		return anyOf(choiceSchema(obligationNames()...), matching(uriPattern))
	case RatingPattern:
		return anyOf(scalarSchema(reflect.TypeFor[subscribers.Rating](), f), matching(`\*`))
	case subscribers.Rating:
		return anyOf(&jsonSchema{Enum: names(subscribers.Ratings()...)}, matching(subscribers.RatingPattern))
	case subscribers.Status:
		return anyOf(choiceSchema(names(subscribers.Active, subscribers.Suspended, subscribers.Cancelled)...), matching(anyCase("canceled", "")))
	case subscribers.Network:
		return matching(`^\s*(?:[0-9]{1,3}(?:\.[0-9]{1,3}){3}|[0-9A-Fa-f.]*:[0-9A-Fa-f:.]+)(?:/[0-9]{1,3})?\s*$`)
	case chooser:
		return choiceSchema(value.choices()...)
	case bool:
		return anyOf(ofType("boolean"), matching(anyCase("true", "false", "yes", "no", "on", "off")))
	}
	switch t.Kind() {
	case reflect.String:
		// A zip such as 02134 is text to the loader, and a number to most YAML readers.
		text := ofType("string", "number", "boolean")
		if f.required {
			text.Pattern = `\S`
		}
		return text
	case reflect.Float64:
		return &jsonSchema{Type: []string{"number", "string"}, Pattern: `^-?[0-9]*\.?[0-9]+$`, Minimum: f.bounds.min, Maximum: f.bounds.max}
	}
	return &jsonSchema{Type: []string{"integer", "string"}, Pattern: `^-?[0-9]+$`, Minimum: f.bounds.min, Maximum: f.bounds.max}
}

// choiceSchema has an enum for editors to offer, and a pattern for the other letter cases.
func choiceSchema(choices ...string) *jsonSchema {
	return anyOf(&jsonSchema{Enum: choices}, matching(anyCase(choices...)))
}

// anyCase spells out both cases, since JSON Schema's patterns have no flag for it.
func anyCase(words ...string) string {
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
	return "^(?:" + strings.Join(options, "|") + ")$"
}
