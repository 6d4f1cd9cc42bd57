package yamldoc

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// maxIncluded bounds the files of one document, each of which has the limits of a text.
const maxIncluded = 1000

// Include returns one document of the root and of the files under its key include, and theirs. The lists and
// [Entries] at the top of T follow each other, and other values are merged key by key.
// The opening says what an included file holds.
func Include[T any](root Place, opening string) Place {
	if !root.Has("include") {
		return root
	}
	before, self := len(root.mistakes), identityOf(root.Name)
	in := includer{opening: opening, seen: map[string]bool{self: true}}
	in.gather(root, []inclusion{{identity: self}})
	if len(root.mistakes) > before {
		root.Halt()
	}
	return root.on(root.merge(in.roots, root.Format.layoutOf(reflect.TypeFor[T]()), ""))
}

type includer struct {
	opening string
	seen    map[string]bool
	roots   []*node
}

// inclusion is a file, and its name in the file that includes it.
type inclusion struct {
	identity string
	name     Place
}

// identityOf is the same for all names of one file.
func identityOf(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}

// gather adds a file and all that it includes. The trail leads to it.
func (in *includer) gather(file Place, trail []inclusion) {
	in.roots = append(in.roots, file.node)
	var names []string
	if file.Has("include") {
		Decode(file.Key("include"), &names)
	}
	for i, name := range names {
		at := file.Key("include").Index(i)
		if at.Broken() {
			continue
		}
		path, data, ok := at.ReadFile(name, at.Limits.Bytes)
		here := inclusion{identityOf(path), at}
		switch start := slices.IndexFunc(trail, func(i inclusion) bool { return i.identity == here.identity }); {
		case !ok:
		case start >= 0:
			at.Wrong("the includes form a cycle, %s: remove one of them", describe(append(trail[start+1:], here)))
		case in.seen[here.identity]:
		case len(in.seen) > maxIncluded:
			at.Wrong("a %s includes at most 1,000 files", at.Format.Noun)
			return
		default:
			in.seen[here.identity] = true
			if part, ok := at.parse(path, data, in.opening); ok && part.node.shape == mapping {
				in.gather(part, append(trail, here))
			} else if ok {
				part.Wrong("%s", in.opening)
			}
		}
	}
}

func describe(cycle []inclusion) string {
	steps := make([]string, len(cycle))
	for i, step := range cycle {
		steps[i] = fmt.Sprintf("%s:%d includes %s", step.name.position.File, step.name.position.Line, step.name.Text())
	}
	return strings.Join(steps, ", ")
}

// merge returns a mapping with the keys of all. The path leads to it, and top is empty below the top of the document.
func (p Place) merge(mappings []*node, top *layout, path string) *node {
	merged := &node{shape: mapping, position: mappings[0].position}
	values, lastIn := map[string][]*node{}, map[string]*node{}
	var repeated []*node
	for _, m := range mappings {
		for key, value := range m.pairs {
			if lastIn[key.text] == m {
				repeated = append(repeated, key, value) // for the decoder to report
				continue
			}
			if values[key.text] == nil {
				merged.content = append(merged.content, key, nil)
			}
			values[key.text], lastIn[key.text] = append(values[key.text], value), m
		}
	}
	for i := 0; i < len(merged.content); i += 2 {
		key := merged.content[i].text
		merged.content[i+1] = p.join(values[key], top.field(key), path+key)
	}
	merged.content = append(merged.content, repeated...)
	return merged
}

// join returns the value of a key that several files may have. The field is nil below the top of the document.
func (p Place) join(values []*node, f *field, path string) *node {
	first := values[0]
	if values = slices.DeleteFunc(values, func(n *node) bool { return n.null }); len(values) == 0 {
		return first
	}
	first, l := values[0], &layout{}
	if f != nil {
		l = p.Format.layoutOf(f.typ)
	}
	allMappings := !slices.ContainsFunc(values, func(n *node) bool { return n.shape != mapping })
	joined := &node{shape: l.shape, position: first.position}
	switch {
	case len(values) == 1 || f != nil && f.local:
	case l.shape == list:
		for _, value := range values {
			joined.content = append(joined.content, value.items()...)
		}
		return joined
	case l.entries && allMappings:
		// An id that two files have is reported as one that a single file repeats.
		for _, value := range values {
			joined.content = append(joined.content, value.content...)
		}
		return joined
	case allMappings:
		return p.merge(values, &layout{}, path+".")
	default:
		for _, value := range values[1:] {
			if at := p.on(value); first.shape != scalar || value.shape != scalar || first.text != value.text {
				at.Wrong("%s is also set %s: keep one", text.Clip(path, 80), at.Where(first.position))
			}
		}
	}
	return first
}
