package scenarios

import (
	"cmp"
	"iter"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// decoder fills Go values from a tree, and goes on after a mistake so that all are reported.
// Lists keep their length whatever is wrong in them, so that later checks find their places.
type decoder struct {
	*report
	types map[reflect.Type]typeShape
}

type typeShape struct {
	form   form
	fields []field
}

// decode reads the value at a place into *target, which keeps what the text leaves out.
func decode[T any](r *report, at place, target *T) {
	d := decoder{r, map[reflect.Type]typeShape{}}
	d.value(at, reflect.ValueOf(target).Elem(), &field{})
}

// decodeList reads a list as the value of a document's key.
func decodeList[T any](r *report, at place, key string) (list []T) {
	d, f := decoder{r, map[reflect.Type]typeShape{}}, documentField(key)
	d.value(at, reflect.ValueOf(&list).Elem(), &f)
	return list
}

// take decodes a list at the top of a document before the rest. It reports whether that had no mistake.
func take[T any](r *report, at place, key string) (list []T, ok bool) {
	before := len(r.mistakes)
	if at.has(key) {
		list = decodeList[T](r, at.key(key), key)
	}
	return list, len(r.mistakes) == before
}

// documentField returns the zero field for a key that a document does not have.
func documentField(key string) field {
	for _, f := range fieldsOf(reflect.TypeFor[document]()) {
		if f.key == key {
			return f
		}
	}
	return field{}
}

func (d *decoder) shape(t reflect.Type) typeShape {
	shape, known := d.types[t]
	if !known {
		shape.form = formOf(t)
		if shape.form == formStruct {
			shape.fields = fieldsOf(t)
		}
		d.types[t] = shape
	}
	return shape
}

func (d *decoder) value(at place, target reflect.Value, f *field) {
	if d.full() {
		return
	}
	if target.Kind() == reflect.Pointer {
		target.Set(reflect.New(target.Type().Elem()))
		target = target.Elem()
	}
	switch shape := d.shape(target.Type()); shape.form {
	case formStruct:
		d.mapping(at, target, shape.fields, f)
	case formList:
		d.list(at, target, f)
	case formEntries:
		d.entries(at, target, f)
	case formMap:
		d.dictionary(at, target, f)
	case formScalar:
		if at.node.Kind != yaml.ScalarNode {
			d.mismatch(at, f, "a single value")
		} else if err := d.scalar(at.node.Value, target, f); err != nil {
			d.unreadable(at, "%s%v", label(f), err)
		}
	}
}

func label(f *field) string {
	if f.key == "" {
		return ""
	}
	return f.key + ": "
}

func (d *decoder) mismatch(at place, f *field, wanted string) {
	found := quote(at.node.Value)
	switch at.node.Kind {
	case yaml.SequenceNode:
		found = "a list"
	case yaml.MappingNode:
		found = "keys and values (put text that holds { or \": \" in quotes)"
	}
	d.unreadable(at, "%sexpected %s, found %s", label(f), wanted, found)
}

func (d *decoder) mapping(at place, target reflect.Value, fields []field, f *field) {
	find := func(key string) int {
		return slices.IndexFunc(fields, func(candidate field) bool { return candidate.key == key && key != f.except })
	}
	keys := func(yield func(string) bool) {
		for _, known := range fields {
			if known.key != f.except && known.key[0] != '$' && !yield(known.key) {
				return
			}
		}
	}
	if short, ok := as[abbreviator](target.Type()); ok && at.node.Kind == yaml.ScalarNode {
		only := fields[find(short.shorthand())]
		only.key = f.key
		d.value(at, target.Field(only.index), &only)
		return
	}
	if at.node.Kind != yaml.MappingNode {
		d.mismatch(at, f, "a mapping "+cmp.Or(sample(target.Type(), at.node), "with the keys "+strings.Join(slices.Collect(keys), ", ")))
		return
	}
	given := make([]*yaml.Node, len(fields))
	for _, pair := range pairs(at.node) {
		switch i := find(pair.key.Value); {
		case i < 0:
			d.unreadable(at.on(pair.key), "%s", d.unknownKey(at.node, pair, keys))
			d.broken[at.node] = true
		case given[i] != nil:
			d.unreadable(at.on(pair.key), "the key %s is given twice (first on line %d): keep one", quote(pair.key.Value), given[i].Line)
		default:
			given[i] = pair.value
			if !isNull(pair.value) {
				d.value(at.on(pair.value), target.Field(fields[i].index), &fields[i])
			} else if fields[i].nonempty && !fields[i].required {
				// A condition left blank would hold for everyone.
				d.unreadable(at.on(pair.value), "%s has no value: give one, or leave the key out", fields[i].key)
			}
		}
	}
	for i, known := range fields {
		if known.required && (given[i] == nil || isNull(given[i])) {
			d.unreadable(at, "%sthe key %q is required. %s", label(f), known.key, known.doc)
		}
	}
}

// unknownKey also knows the two slips that turn a value within braces into a key.
func (d *decoder) unknownKey(mapping *yaml.Node, p pair, known iter.Seq[string]) string {
	if mapping.Style&yaml.FlowStyle != 0 && isNull(p.value) && p.value.Value == "" && d.suggest(p.key.Value, known) == "" {
		if strings.Contains(p.key.Value, ":") {
			return "unknown key " + quote(p.key.Value) + ": put a space after the colon"
		}
		return "unknown key " + quote(p.key.Value) + ": within { }, put a text that holds a comma in quotes, and a list in [ ]"
	}
	return d.unknown("key", p.key.Value, known)
}

func (d *decoder) list(at place, target reflect.Value, f *field) {
	if d.keyedByName(at.node, target.Type().Elem()) {
		d.unreadable(at, "%sexpected a list: start each item with \"- \", and give %s as its id or name", label(f), quote(at.node.Content[0].Value))
		return
	}
	items := at.node.Content
	if at.node.Kind != yaml.SequenceNode {
		items = []*yaml.Node{at.node}
	}
	if len(items) == 0 && f.nonempty {
		d.unreadable(at, "%sthe list is empty: give a value, or leave the key out", label(f))
	}
	if !d.reserve(at, target, len(items), f) {
		return
	}
	element := *f
	if f.item != "" {
		element.key = ""
	}
	for i, item := range items {
		itemAt := at.on(item)
		if f.item != "" {
			itemAt = itemAt.of(f.item, nameOf(itemAt))
		}
		if isNull(itemAt.node) {
			d.unreadable(itemAt, "%sthis item is empty: fill it in or remove it", label(&element))
			continue
		}
		d.value(itemAt, target.Index(i), &element)
	}
}

// keyedByName reports whether a list of mappings is written as channels and packages are, each under its name.
func (d *decoder) keyedByName(node *yaml.Node, element reflect.Type) bool {
	fields, all := d.shape(element).fields, pairs(node)
	isKey := func(key string) bool {
		return slices.ContainsFunc(fields, func(f field) bool { return f.key == key })
	}
	return len(all) > 0 && (isKey("id") || isKey("name")) && !slices.ContainsFunc(all, func(p pair) bool {
		return isKey(p.key.Value) || !slices.ContainsFunc(pairs(p.value), func(inner pair) bool { return isKey(inner.key.Value) })
	})
}

// reserve makes a list of that length, unless it is longer than the key allows.
func (d *decoder) reserve(at place, target reflect.Value, length int, f *field) bool {
	if f.most > 0 && length > f.most {
		d.unreadable(at, "%sa scenario holds at most %d, and this has %d", label(f), f.most, length)
		d.halted = true
		return false
	}
	target.Set(reflect.MakeSlice(target.Type(), length, length))
	return true
}

// nameOf finds what a list's item is called before it is read.
func nameOf(at place) string {
	for _, key := range [...]string{"id", "name"} {
		if value := at.key(key); value.node != at.node {
			return value.node.Value
		}
	}
	return ""
}

func (d *decoder) entries(at place, target reflect.Value, f *field) {
	if at.node.Kind != yaml.MappingNode {
		d.mismatch(at, f, "a mapping from ids to their settings, such as {"+f.item+"-1: {}}")
		return
	}
	all := pairs(at.node)
	if !d.reserve(at, target, len(all), f) {
		return
	}
	for i, pair := range all {
		if pair.key.Kind != yaml.ScalarNode || strings.TrimSpace(pair.key.Value) == "" {
			d.unreadable(at.on(pair.key), "%san id must be a text that is not empty", label(f))
		}
		target.Index(i).Field(0).SetString(pair.key.Value)
		if !isNull(pair.value) {
			d.value(at.on(pair.value).of(f.item, pair.key.Value), target.Index(i).Field(1), &field{except: f.except})
		}
	}
}

func (d *decoder) dictionary(at place, target reflect.Value, f *field) {
	all := pairs(at.node)
	_, isWeights := as[weighted](target.Type())
	switch {
	case isWeights && at.node.Kind == yaml.ScalarNode:
		all = []pair{{at.node, &yaml.Node{Kind: yaml.ScalarNode, Value: "1"}}}
	case isWeights && at.node.Kind != yaml.MappingNode:
		d.mismatch(at, f, "one value, or weights such as {a: 70, b: 30}")
	case at.node.Kind != yaml.MappingNode:
		d.mismatch(at, f, "a mapping")
	}
	target.Set(reflect.MakeMapWithSize(target.Type(), len(all)))
	for _, pair := range all {
		key, value := reflect.New(target.Type().Key()).Elem(), reflect.New(target.Type().Elem()).Elem()
		d.value(at.on(pair.key), key, &field{key: f.key})
		if d.broken[pair.key] {
			d.broken[at.node] = true
			continue
		}
		if target.MapIndex(key).IsValid() {
			d.unreadable(at.on(pair.key), "%s%s is given twice: keep one", label(f), quote(pair.key.Value))
		}
		if isNull(pair.value) {
			if isWeights {
				d.unreadable(at.on(pair.key), "%s%s has no weight: write weights such as {a: 70, b: 30}", label(f), quote(pair.key.Value))
			}
			continue
		}
		d.value(at.on(pair.value), value, f)
		if d.broken[pair.value] {
			d.broken[at.node] = true
		}
		target.SetMapIndex(key, value)
	}
}
