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
	merged := root.node
	for _, part := range in.parts {
		merged = root.merge(merged, part, root.Format.layoutOf(reflect.TypeFor[T]()), "")
	}
	return root.on(merged)
}

type includer struct {
	opening string
	seen    map[string]bool
	parts   []*node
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

// gather adds all that a file includes. The trail leads to it.
func (in *includer) gather(file Place, trail []inclusion) {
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
				in.parts = append(in.parts, part.node)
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

// merge joins two files' mappings. The path leads to them, and top is empty below the top of the document.
func (p Place) merge(first, second *node, top *layout, path string) *node {
	return combine(first, second, func(key string, a, b *node) *node {
		f, l := top.field(key), &layout{}
		if f != nil {
			l = p.Format.layoutOf(f.typ)
		}
		switch at, mappings := p.on(b), a.shape == mapping && b.shape == mapping; {
		case a.null:
			return b
		case b.null || f != nil && f.local:
		case l.shape == list:
			return &node{shape: list, position: a.position, content: append(a.items(), b.items()...)}
		case l.entries && mappings:
			// An id that two files have is reported as one that a single file repeats.
			return &node{shape: mapping, position: a.position, content: append(a.content, b.content...)}
		case mappings:
			return p.merge(a, b, &layout{}, path+key+".")
		case a.shape != scalar || b.shape != scalar || a.text != b.text:
			at.Wrong("%s is also set %s: keep one", text.Clip(path+key, 80), at.Where(a.position))
		}
		return a
	})
}

// combine returns a mapping with the keys of two, and joins the values of a key that both have.
// A key that one of them repeats stays repeated, for the decoder to report.
func combine(first, second *node, join func(key string, a, b *node) *node) *node {
	content, valueAt := slices.Clone(first.content), map[string]int{}
	for i := 0; i < len(content); i += 2 {
		valueAt[content[i].text] = i + 1
	}
	for key, value := range second.pairs {
		if i, shared := valueAt[key.text]; shared {
			content[i] = join(key.text, content[i], value)
			delete(valueAt, key.text)
		} else {
			content = append(content, key, value)
		}
	}
	return &node{shape: mapping, position: first.position, content: content}
}
