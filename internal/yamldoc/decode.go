package yamldoc

import (
	"cmp"
	"iter"
	"reflect"
	"slices"
	"strings"
)

// Decode reads the value at a place into *target, which keeps what the text leaves out.
// Lists keep their length whatever is wrong in them, so that later checks find their places.
func Decode[T any](at Place, target *T) { decode(at, reflect.ValueOf(target).Elem(), &field{}) }

func decode(at Place, target reflect.Value, f *field) {
	if at.Full() {
		return
	}
	if target.Kind() == reflect.Pointer {
		target.Set(reflect.New(target.Type().Elem()))
		target = target.Elem()
	}
	switch l := at.Format.layoutOf(target.Type()); {
	case l.shape == list:
		decodeList(at, target, f)
	case l.entries:
		decodeEntries(at, target, f)
	case target.Kind() == reflect.Map:
		decodeMap(at, target, f)
	case l.shape == mapping:
		decodeStruct(at, target, l, f)
	case at.node.shape != scalar:
		mismatch(at, f, "a single value")
	default:
		if err := decodeScalar(at, target, l, f); err != nil {
			at.unreadable("%s%v", f.label(), err)
		}
	}
}

func (f *field) label() string {
	if f.key == "" {
		return ""
	}
	return f.key + ": "
}

func mismatch(at Place, f *field, wanted string) {
	found := [...]string{scalar: quote(at.Text()), list: "a list", mapping: `keys and values (put text that holds { or ": " in quotes)`}
	at.unreadable("%sexpected %s, found %s", f.label(), wanted, found[at.node.shape])
}

func decodeStruct(at Place, target reflect.Value, l *layout, f *field) {
	keys := func(yield func(string) bool) {
		for _, known := range l.fields {
			if !slices.Contains(f.except, known.key) && known.key[0] != '$' && !yield(known.key) {
				return
			}
		}
	}
	if l.Shorthand != "" && at.node.shape == scalar {
		only := *l.field(l.Shorthand)
		only.key = f.key
		decode(at, target.Field(only.index), &only)
		return
	}
	if at.node.shape != mapping {
		mismatch(at, f, "a mapping "+cmp.Or(l.Sample, "with the keys "+strings.Join(slices.Collect(keys), ", ")))
		return
	}
	given := make([]*node, target.NumField())
	for key, value := range at.node.pairs {
		switch known := l.field(key.text); {
		case known == nil || slices.Contains(f.except, key.text):
			at.on(key).unreadable("%s", unknownKey(at, key, value, keys))
			at.node.broken = true
		case given[known.index] != nil:
			at.on(key).unreadable("the key %s is given twice (first on line %d): keep one", quote(key.text), given[known.index].position.Line)
		default:
			given[known.index] = value
			if !value.null {
				decode(at.on(value), target.Field(known.index), known)
			} else if known.nonempty && !known.required {
				at.on(value).unreadable("%s has no value: give one, or leave the key out", known.key)
			}
		}
	}
	for _, known := range l.fields {
		if known.required && (given[known.index] == nil || given[known.index].null) {
			at.unreadable("%sthe key %q is required. %s", f.label(), known.key, known.doc)
		}
	}
}

// unknownKey also knows the two slips that turn a value within braces into a key.
func unknownKey(at Place, key, value *node, known iter.Seq[string]) string {
	switch {
	case !at.node.braces || !value.null || value.text != "" || at.nearest(key.text, known) != "":
		return at.UnknownName("key", key.text, known)
	case strings.Contains(key.text, ":"):
		return "unknown key " + quote(key.text) + ": put a space after the colon"
	}
	return "unknown key " + quote(key.text) + ": within { }, put a text that holds a comma in quotes, and a list in [ ]"
}

func decodeList(at Place, target reflect.Value, f *field) {
	const worthSharing = 16
	items, element := at.node.items(), *f
	if keyedByName(at.node, at.Format.layoutOf(target.Type().Elem())) {
		at.unreadable("%sexpected a list: start each item with \"- \", and give %s as its id or name", f.label(), quote(at.node.content[0].text))
		return
	}
	if len(items) == 0 && f.nonempty {
		at.unreadable("%sthe list is empty: give a value, or leave the key out", f.label())
	}
	if !fits(at, len(items), f) {
		return
	}
	// All aliases of a long list of texts get the same slice.
	key := listKey{at.node, target.Type()}
	if earlier, found := at.shared[key]; found {
		target.Set(earlier)
		return
	}
	slice := reflect.MakeSlice(target.Type(), len(items), len(items))
	target.Set(slice)
	if len(items) >= worthSharing && target.Type().Elem().Kind() == reflect.String {
		at.shared[key] = slice
	}
	for i, item := range items {
		at := at.on(item)
		if f.item != "" {
			at, element.key = at.Of(f.item, nameOf(at)), ""
		}
		if item.null {
			at.unreadable("%sthis item is empty: fill it in or remove it", element.label())
		} else {
			decode(at, target.Index(i), &element)
		}
	}
}

// keyedByName reports whether a list of mappings is written as a mapping, with each item under its name.
func keyedByName(n *node, item *layout) bool {
	if n.shape != mapping || len(n.content) == 0 || item.field("id") == nil && item.field("name") == nil {
		return false
	}
	for key, value := range n.pairs {
		if item.field(key.text) != nil || value.shape != mapping || len(value.content) == 0 || item.field(value.content[0].text) == nil {
			return false
		}
	}
	return true
}

func fits(at Place, length int, f *field) bool {
	if f.most > 0 && length > f.most {
		at.unreadable("%sa %s holds at most %d, and this has %d", f.label(), at.Format.Noun, f.most, length)
		at.Halt()
		return false
	}
	return true
}

// nameOf finds what a list's item is called before it is read.
func nameOf(at Place) string {
	for _, key := range [...]string{"id", "name"} {
		if value, found := at.Lookup(key); found {
			return value.Text()
		}
	}
	return ""
}

func decodeEntries(at Place, target reflect.Value, f *field) {
	if at.node.shape != mapping {
		mismatch(at, f, "a mapping from ids to their settings, such as {"+f.item+"-1: {}}")
		return
	}
	if !fits(at, at.Len(), f) {
		return
	}
	target.Set(reflect.MakeSlice(target.Type(), at.Len(), at.Len()))
	for i := range at.Len() {
		key, value := at.Pair(i)
		if strings.TrimSpace(key.Text()) == "" {
			key.unreadable("%san id must be a text that is not empty", f.label())
		}
		target.Index(i).Field(0).SetString(key.Text())
		if !value.IsNull() {
			decode(value.Of(f.item, key.Text()), target.Index(i).Field(1), &field{except: f.except})
		}
	}
}

func decodeMap(at Place, target reflect.Value, f *field) {
	given := at.node
	switch {
	case f.weights && given.shape == scalar:
		given = &node{shape: mapping, content: []*node{given, {text: "1"}}}
	case f.weights && given.shape != mapping:
		mismatch(at, f, "one value, or weights such as {a: 70, b: 30}")
	case given.shape != mapping:
		mismatch(at, f, "a mapping")
	}
	target.Set(reflect.MakeMap(target.Type()))
	for keyNode, valueNode := range given.pairs {
		key, value := reflect.New(target.Type().Key()).Elem(), reflect.New(target.Type().Elem()).Elem()
		decode(at.on(keyNode), key, &field{key: f.key})
		switch {
		case keyNode.broken:
		case target.MapIndex(key).IsValid():
			at.on(keyNode).unreadable("%s%s is given twice: keep one", f.label(), quote(keyNode.text))
		case !valueNode.null:
			decode(at.on(valueNode), value, f)
			target.SetMapIndex(key, value)
		case f.weights:
			at.on(keyNode).unreadable("%s%s has no weight: write weights such as {a: 70, b: 30}", f.label(), quote(keyNode.text))
		}
		at.node.broken = at.node.broken || keyNode.broken || valueNode.broken
	}
}
