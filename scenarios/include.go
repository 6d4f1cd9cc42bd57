package scenarios

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

const includeOpening opening = `an included file holds keys of a scenario, such as "channels"`

// maxIncluded bounds the files of one scenario, each of which has the limits of a scenario's text.
const maxIncluded = 1000

// includer merges the trees of included files into one, so that later steps see a single document.
type includer struct {
	*compiler
	// trail is the includes that lead to the file being read, and seen has every file that was read.
	trail []inclusion
	seen  map[string]bool
}

type inclusion struct {
	identity string
	// from is the name in the including file. It is nil for the scenario itself.
	from *yaml.Node
}

func (c *compiler) withIncludes(root *yaml.Node) *yaml.Node {
	if !(place{node: root}).has("include") {
		return root
	}
	self := identityOf(c.file)
	return (&includer{c, []inclusion{{identity: self}}, map[string]bool{self: true}}).expand(root)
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

func (in *includer) expand(root *yaml.Node) *yaml.Node {
	at := place{node: root}
	names, ok := take[string](in.report, at, "include")
	in.halted = in.halted || !ok
	for i := 0; ok && i < len(names); i++ {
		if part := in.load(names[i], at.key("include").index(i)); part != nil {
			root = in.merge(root, part, nil)
		}
	}
	return root
}

// load returns the tree of an included file with all that it includes, or nil.
func (in *includer) load(name string, at place) *yaml.Node {
	before := len(in.mistakes)
	// Without a part, the rest would show mistakes that it does not have.
	defer func() { in.halted = in.halted || len(in.mistakes) > before }()
	path, source, ok := in.readNamed(name, at)
	if !ok {
		return nil
	}
	here := inclusion{identityOf(path), at.node}
	if start := slices.IndexFunc(in.trail, func(i inclusion) bool { return i.identity == here.identity }); start >= 0 {
		in.wrong(at, "the includes form a cycle, %s: remove one of them", in.describe(append(slices.Clone(in.trail[start+1:]), here)))
		return nil
	}
	if in.seen[here.identity] {
		return nil
	}
	if len(in.seen) > maxIncluded {
		in.wrong(at, "a scenario includes at most 1,000 files")
		return nil
	}
	in.seen[here.identity] = true
	root := in.parseFile(path, source)
	if root == nil {
		return nil
	}
	if root.Kind != yaml.MappingNode {
		in.unreadable(place{node: root}, "%s; a sheet goes under channel_files, subscriber_files or rule_files", includeOpening)
		return nil
	}
	in.trail = append(in.trail, here)
	defer func() { in.trail = in.trail[:len(in.trail)-1] }()
	return in.expand(root)
}

func (in *includer) describe(cycle []inclusion) string {
	steps := make([]string, len(cycle))
	for i, step := range cycle {
		steps[i] = fmt.Sprintf("%s:%d includes %s", in.fileOf(step.from), step.from.Line, step.from.Value)
	}
	return strings.Join(steps, ", ")
}

func (in *includer) parseFile(path, source string) *yaml.Node {
	outer := in.file
	in.file = path
	root := in.parse(source, includeOpening)
	in.file = outer
	var note func(node *yaml.Node)
	note = func(node *yaml.Node) {
		// An alias shows one node many times.
		if _, noted := in.origins[node]; noted {
			return
		}
		in.origins[node] = path
		for _, child := range node.Content {
			note(child)
		}
	}
	if root != nil {
		note(root)
	}
	return root
}

// merge returns a mapping with the keys of both. The keys lead to it from the top of the document.
func (in *includer) merge(own, part *yaml.Node, keys []string) *yaml.Node {
	merged := in.copyOf(own)
	for _, p := range pairs(part) {
		if i := (place{node: own}).find(p.key.Value); i < 0 {
			merged.Content = append(merged.Content, p.key, p.value)
		} else {
			merged.Content[i+1] = in.join(merged.Content[i+1], p.value, append(keys, p.key.Value))
		}
	}
	return merged
}

// join returns the value of a key that two files have.
func (in *includer) join(own, part *yaml.Node, keys []string) *yaml.Node {
	shape := formScalar
	if f := documentField(keys[0]); len(keys) == 1 && f.typ != nil {
		shape = formOf(f.typ)
	}
	mappings := own.Kind == yaml.MappingNode && part.Kind == yaml.MappingNode
	switch {
	case isNull(own):
		return part
	case isNull(part) || slices.Contains([]string{"$schema", "description", "include"}, keys[0]):
	case shape == formList:
		return in.listOf(own, slices.Concat(itemsOf(own), itemsOf(part)))
	case shape == formEntries && mappings:
		// An id that both have is reported as one that a single file repeats.
		joined := in.copyOf(own)
		joined.Content = append(joined.Content, part.Content...)
		return joined
	case mappings:
		return in.merge(own, part, keys)
	case own.Kind != yaml.ScalarNode || part.Kind != yaml.ScalarNode || own.Value != part.Value:
		at := place{node: part}
		in.wrong(at, "%s is also set %s: keep one", text.Clip(strings.Join(keys, "."), 80), in.where(own, at))
	}
	return own
}

// copyOf returns a node that can be changed, where the original may be shared through an alias.
func (r *report) copyOf(node *yaml.Node) *yaml.Node {
	copied := *node
	copied.Content = slices.Clone(node.Content)
	if file, found := r.origins[node]; found {
		r.origins[&copied] = file
	}
	return &copied
}

// listOf returns a list that stands where a node does.
func (r *report) listOf(node *yaml.Node, items []*yaml.Node) *yaml.Node {
	list := r.copyOf(node)
	list.Kind, list.Tag, list.Value, list.Content = yaml.SequenceNode, "", "", items
	return list
}

// itemsOf knows that one value may stand for a list.
func itemsOf(node *yaml.Node) []*yaml.Node {
	if node.Kind == yaml.SequenceNode {
		return node.Content
	}
	return []*yaml.Node{node}
}
