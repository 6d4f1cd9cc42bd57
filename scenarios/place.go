package scenarios

import (
	"slices"

	"go.yaml.in/yaml/v3"
)

// place is where a value stands in the text, and what a message calls the thing that it belongs to.
// Stepping to something that the text leaves out stays at the nearest thing that it has.
type place struct {
	node *yaml.Node
	kind string // "subscriber"
	name string // "bob"
}

func (p place) prefix() string {
	switch {
	case p.kind == "":
		return ""
	case p.name == "":
		return p.kind + ": "
	}
	return p.kind + " " + quote(p.name) + ": "
}

func (p place) of(kind, name string) place {
	p.kind, p.name = kind, name
	return p
}

func (p place) on(node *yaml.Node) place {
	p.node = resolve(node)
	return p
}

func (p place) key(name string) place {
	for _, pair := range pairs(p.node) {
		if pair.key.Value == name {
			return p.on(pair.value)
		}
	}
	return p
}

func (p place) keyItself(name string) place {
	for _, pair := range pairs(p.node) {
		if pair.key.Value == name {
			return p.on(pair.key)
		}
	}
	return p
}

func (p place) has(name string) bool {
	value := p.key(name).node
	return value != p.node && !isNull(value)
}

func (p place) index(i int) place {
	if p.node != nil && p.node.Kind == yaml.SequenceNode && i < len(p.node.Content) {
		return p.on(p.node.Content[i])
	}
	return p
}

// supply gives a mapping a key that it leaves out.
func (p place) supply(key, value string) {
	if p.node.Kind == yaml.MappingNode && p.key(key).node == p.node {
		scalar := func(text string) *yaml.Node {
			return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: p.node.Line, Column: p.node.Column}
		}
		p.node.Content = append(p.node.Content, scalar(key), scalar(value))
	}
}

// drop removes a key from a mapping when it has this value.
func (p place) drop(key, value string) {
	for i := 0; p.node.Kind == yaml.MappingNode && i+1 < len(p.node.Content); i += 2 {
		if p.node.Content[i].Value == key && p.node.Content[i+1].Value == value {
			p.node.Content = slices.Delete(p.node.Content, i, i+2)
			return
		}
	}
}

type pair struct{ key, value *yaml.Node }

// pairs lists a mapping, followed by what its merge keys (<<) add.
func pairs(node *yaml.Node) []pair {
	if node == nil || node.Kind != yaml.MappingNode {
		return nil
	}
	all := make([]pair, 0, len(node.Content)/2)
	var merged []*yaml.Node
	for i := 0; i+1 < len(node.Content); i += 2 {
		key, value := resolve(node.Content[i]), resolve(node.Content[i+1])
		switch {
		case key.Tag == "!!merge" && value.Kind == yaml.MappingNode:
			merged = append(merged, value)
		case key.Tag == "!!merge" && value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			all = append(all, pair{key, value})
		}
	}
	if len(merged) == 0 {
		return all
	}
	taken := map[string]bool{}
	for _, own := range all {
		taken[own.key.Value] = true
	}
	for _, source := range merged {
		for _, inherited := range pairs(resolve(source)) {
			if !taken[inherited.key.Value] {
				taken[inherited.key.Value] = true
				all = append(all, inherited)
			}
		}
	}
	return all
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.Tag == "!!null"
}
