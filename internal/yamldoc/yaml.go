package yamldoc

import (
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// parseYAML returns nil after reporting why there is no tree.
func (p Place) parseYAML(source, opening string) *node {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(source)); ; {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF) && root == nil:
			p.hintingAtLineBreaks(source).Wrong("there is nothing here; %s", opening)
			return nil
		case errors.Is(err, io.EOF):
			return p.convert(root)
		case err != nil:
			p.syntaxMistake(source, err)
			return nil
		case len(doc.Content) == 0 || doc.Content[0].Tag == "!!null":
		case root != nil:
			p.at(doc.Content[0].Line, doc.Content[0].Column).Wrong("a second YAML document starts here: keep one %s a file", p.Format.Noun)
			return nil
		default:
			root = doc.Content[0]
		}
	}
}

func (p Place) at(line, column int) Place {
	p.position.Line, p.position.Column = line, column
	return p
}

func (p Place) convert(root *yaml.Node) *node {
	before := len(p.mistakes)
	tree := (&converter{file: p, anchors: map[*yaml.Node]sized{}}).visit(root, 1)
	if len(p.mistakes) > before {
		return nil
	}
	return tree.node
}

// converter replaces aliases by what they name, and merge keys (<<) by what they add, so that later steps meet neither.
type converter struct {
	file    Place
	anchors map[*yaml.Node]sized
	// What aliases have added, counted as if they were written out.
	values, items int
}

// sized is a value, and how large it is with its aliases written out.
type sized struct {
	*node
	values, items, depth int
}

// maxNesting bounds lists and mappings within each other.
const (
	maxNesting = 1000
	tooDeep    = "values are nested more than 1,000 deep: flatten them"
)

// visit returns no node once a limit is passed.
func (c *converter) visit(from *yaml.Node, level int) sized {
	const bytesAValue = 32
	at := c.file.at(from.Line, from.Column)
	if from.Kind == yaml.AliasNode {
		named, complete := c.anchors[from.Alias]
		if !complete {
			at.Wrong("the alias %s stands inside the value that it names: write the value out", quote("*"+from.Value))
		}
		c.values, c.items = c.values+named.values, c.items+named.items
		return c.withinLimits(named, at, level)
	}
	checkTyping(from, at)
	to := sized{values: 1 + len(from.Value)/bytesAValue, node: &node{
		text: from.Value, position: at.position, null: from.Tag == "!!null", braces: from.Style&yaml.FlowStyle != 0,
	}}
	switch from.Kind {
	case yaml.SequenceNode:
		to.shape = list
	case yaml.MappingNode:
		to.shape = mapping
	}
	to.content = make([]*node, len(from.Content))
	for i, child := range from.Content {
		inner := c.visit(child, level+1)
		if inner.node == nil {
			return sized{}
		}
		if to.shape == list && inner.shape == scalar {
			inner.values, inner.items = inner.values-1, 1
		}
		to.content[i], to.values, to.items, to.depth = inner.node, to.values+inner.values, to.items+inner.items, max(to.depth, inner.depth+1)
	}
	if to.shape == mapping && slices.ContainsFunc(from.Content, isMergeKey) {
		c.flatten(to.node, from)
	}
	from.Content = nil // so that a large file is not in memory twice
	if from.Anchor != "" {
		c.anchors[from] = to
	}
	return c.withinLimits(to, at, level)
}

func (c *converter) withinLimits(value sized, at Place, level int) sized {
	switch limits := at.Limits; {
	case level+value.depth > maxNesting:
		at.Wrong(tooDeep)
	case c.values > limits.Aliased:
		at.Wrong("YAML aliases and merge keys add more than %d values: use fewer, or write the values out", limits.Aliased)
	case c.items > limits.AliasedItems:
		at.Wrong("YAML aliases and merge keys add more than %d items of lists: use fewer", limits.AliasedItems)
	default:
		return value
	}
	return sized{}
}

func isMergeKey(n *yaml.Node) bool { return n.Tag == "!!merge" }

// flatten lets a mapping's own keys win over merged ones, and an earlier source over a later one.
func (c *converter) flatten(to *node, from *yaml.Node) {
	var own, sources []*node
	taken := map[string]bool{}
	for i := 0; i < len(to.content); i += 2 {
		if key, value := to.content[i], to.content[i+1]; isMergeKey(from.Content[i]) {
			sources = append(sources, value.items()...)
		} else {
			own, taken[key.text] = append(own, key, value), true
		}
	}
	to.content = own
	for _, source := range sources {
		if source.shape != mapping {
			c.file.on(source).Wrong("<< merges keys and values: give it an alias of a mapping, such as *base")
		}
		c.values += len(source.content)
		for key, value := range source.pairs {
			if !taken[key.text] {
				to.content = append(to.content, key, value)
			}
		}
		// Only now, so that the decoder finds a key that one source has twice.
		for key := range source.pairs {
			taken[key.text] = true
		}
	}
	to.content = slices.Clip(to.content) // includes may append to it, once for each alias
}

// checkTyping refuses what is valid YAML but not what its writer meant, and would be misread without a word.
func checkTyping(n *yaml.Node, at Place) {
	switch {
	case n.Style&yaml.TaggedStyle != 0 && !slices.Contains(coreTags, n.Tag):
		at.Wrong("YAML reads %s as a tag, and a %s has none: put a value that starts with ! in quotes", quote(n.Tag), at.Format.Noun)
	case n.Kind != yaml.ScalarNode || n.Style != 0:
	case n.Anchor != "" && n.Value == "":
		at.Wrong("YAML reads %s as an anchor with no value: put a value that starts with & in quotes", quote("&"+n.Anchor))
	case inCurlyQuotes(n.Value):
		at.Wrong("%s has curly quotes, which YAML and JSON take for text: write straight ones (\"), around these if you mean them", quote(n.Value))
	case strings.HasPrefix(n.Value, "\u00a0") || strings.Contains(n.Value, ":\u00a0") || strings.HasPrefix(n.Value, "-\u00a0"):
		at.Wrong("%s: %s", quote(n.Value), noBreakSpaceHint)
	}
}

const noBreakSpaceHint = "replace the no-break spaces (U+00A0) by plain ones"

var coreTags = []string{"!!str", "!!int", "!!float", "!!bool", "!!null", "!!timestamp", "!!seq", "!!map", "!!merge"}

// inCurlyQuotes also holds for the first part of a quoted text that a comma has split.
func inCurlyQuotes(text string) bool {
	const opening, closing = "“„‘”", "”“’"
	first, size := utf8.DecodeRuneInString(text)
	last, _ := utf8.DecodeLastRuneInString(text)
	return first >= utf8.RuneSelf && strings.ContainsRune(opening, first) &&
		(strings.ContainsRune(closing, last) || !strings.ContainsAny(text[size:], closing))
}
