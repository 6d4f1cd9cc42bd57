package scenarios

import (
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// maxNesting bounds lists and mappings within each other. A level of the catalog takes two.
const maxNesting = 1000

// extent is the size of a value with its aliases written out.
type extent struct{ values, depth int }

// resolver replaces aliases by what they name, and merge keys (<<) by what they add, so that later steps
// meet neither. Aliased values are shared, not copied, and are counted as if they were written out.
type resolver struct {
	*report
	anchors       map[*yaml.Node]extent
	limit         int
	added, merged int
}

// resolve reports whether the tree is fit to be decoded.
func (r *report) resolve(root *yaml.Node, maxAdded int) bool {
	before := len(r.mistakes)
	(&resolver{report: r, anchors: map[*yaml.Node]extent{}, limit: maxAdded}).visit(root, 1)
	return len(r.mistakes) == before
}

func (r *resolver) visit(node *yaml.Node, level int) (size extent, ok bool) {
	const bytesAValue = 32
	if node.Kind == yaml.AliasNode {
		if size, ok = r.anchors[node.Alias]; !ok {
			r.unreadable(place{node: node}, "the alias %s stands inside the value that it names: write the value out", quote("*"+node.Value))
			return size, false
		}
		r.added += size.values
		return size, r.withinLimits(node, level+size.depth)
	}
	if !r.withinLimits(node, level) {
		return size, false
	}
	r.checkTyping(node)
	size.values = 1 + len(node.Value)/bytesAValue
	for i, child := range node.Content {
		inner, ok := r.visit(child, level+1)
		if !ok {
			return size, false
		}
		if child.Kind == yaml.AliasNode {
			node.Content[i] = child.Alias
		}
		size = extent{size.values + inner.values, max(size.depth, inner.depth+1)}
	}
	if node.Kind == yaml.MappingNode && slices.ContainsFunc(node.Content, isMergeKey) {
		r.flatten(node)
	}
	if node.Anchor != "" {
		r.anchors[node] = size
	}
	return size, r.withinLimits(node, level)
}

func (r *resolver) withinLimits(node *yaml.Node, level int) bool {
	switch {
	case level > maxNesting:
		r.unreadable(place{node: node}, "values are nested more than 1,000 deep: flatten them")
	case max(r.added, r.merged) > r.limit:
		r.unreadable(place{node: node}, "YAML aliases and merge keys add more than %d values: use fewer, or write the values out", r.limit)
	default:
		return true
	}
	return false
}

func isMergeKey(node *yaml.Node) bool { return node.Tag == "!!merge" }

// flatten lets a mapping's own keys win over merged ones, and an earlier source over a later one.
func (r *resolver) flatten(node *yaml.Node) {
	var sources []*yaml.Node
	all, taken := pairs(node), map[string]bool{}
	node.Content = nil
	for _, own := range all {
		switch {
		case !isMergeKey(own.key):
			node.Content, taken[own.key.Value] = append(node.Content, own.key, own.value), true
		case own.value.Kind == yaml.SequenceNode:
			sources = append(sources, own.value.Content...)
		default:
			sources = append(sources, own.value)
		}
	}
	for _, source := range sources {
		if source.Kind != yaml.MappingNode {
			r.unreadable(place{node: source}, "<< merges keys and values: give it an alias of a mapping, such as *base")
		}
		r.merged += len(source.Content)
		all := pairs(source)
		for _, inherited := range all {
			if !taken[inherited.key.Value] {
				node.Content = append(node.Content, inherited.key, inherited.value)
			}
		}
		for _, inherited := range all {
			taken[inherited.key.Value] = true
		}
	}
}

// checkTyping refuses what is valid YAML but not what its writer meant, and would be misread without a word.
func (r *report) checkTyping(node *yaml.Node) {
	at := place{node: node}
	switch {
	case node.Style&yaml.TaggedStyle != 0 && !isCoreTag(node.Tag):
		r.unreadable(at, "YAML reads %s as a tag, and scenarios have none: put a value that starts with ! in quotes", quote(node.Tag))
	case node.Kind != yaml.ScalarNode || node.Style != 0:
	case node.Anchor != "" && node.Value == "":
		r.unreadable(at, "YAML reads %s as an anchor with no value: put a value that starts with & in quotes", quote("&"+node.Anchor))
	case inCurlyQuotes(node.Value):
		r.unreadable(at, "%s has curly quotes, which YAML and JSON take for text: write straight ones (\"), around these if you mean them", quote(node.Value))
	case strings.HasPrefix(node.Value, "\u00a0") || strings.Contains(node.Value, ":\u00a0") || strings.HasPrefix(node.Value, "-\u00a0"):
		r.unreadable(at, "%s: %s", quote(node.Value), noBreakSpaceHint)
	}
}

const noBreakSpaceHint = "replace the no-break spaces (U+00A0) by plain ones"

func isCoreTag(tag string) bool {
	return slices.Contains([]string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!timestamp", "!!seq", "!!map", "!!merge"}, tag)
}

// inCurlyQuotes also holds for the first part of a quoted text that a comma has split.
func inCurlyQuotes(text string) bool {
	const opening, closing = "“„‘”", "”“’"
	first, size := utf8.DecodeRuneInString(text)
	last, _ := utf8.DecodeLastRuneInString(text)
	return first >= utf8.RuneSelf && strings.ContainsRune(opening, first) &&
		(strings.ContainsRune(closing, last) || !strings.ContainsAny(text[size:], closing))
}
