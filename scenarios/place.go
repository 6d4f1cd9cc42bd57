package scenarios

import (
	"slices"

	"go.yaml.in/yaml/v4"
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
	p.node = node
	return p
}

// find returns where a mapping's content has the key, or -1.
func (p place) find(name string) int {
	for i := 0; p.node != nil && p.node.Kind == yaml.MappingNode && i < len(p.node.Content); i += 2 {
		if p.node.Content[i].Value == name {
			return i
		}
	}
	return -1
}

func (p place) key(name string) place {
	if i := p.find(name); i >= 0 {
		return p.on(p.node.Content[i+1])
	}
	return p
}

func (p place) keyItself(name string) place {
	if i := p.find(name); i >= 0 {
		return p.on(p.node.Content[i])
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
	if i := p.find(key); i >= 0 && p.node.Content[i+1].Value == value {
		p.node.Content = slices.Delete(p.node.Content, i, i+2)
	}
}

type pair struct{ key, value *yaml.Node }

func pairs(node *yaml.Node) []pair {
	if node == nil || node.Kind != yaml.MappingNode {
		return nil
	}
	all := make([]pair, len(node.Content)/2)
	for i := range all {
		all[i] = pair{node.Content[2*i], node.Content[2*i+1]}
	}
	return all
}

func isNull(node *yaml.Node) bool {
	return node.Kind == yaml.ScalarNode && node.Tag == "!!null"
}
