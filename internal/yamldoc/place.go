package yamldoc

import (
	"fmt"
	"iter"
)

// Position is a line and a column of a file, both from 1, or the whole file if they are 0.
type Position struct {
	File         string
	Line, Column int
}

// node is a value of a text. The aliases of a value share its node.
type node struct {
	shape shape
	// null is set for an empty value, braces for a mapping within { }, and broken for what could not be decoded.
	null, braces, broken bool
	text                 string
	position             Position
	// content has a list's items, or a mapping's keys and values in turn.
	content []*node
}

// items knows that one value may stand for a list.
func (n *node) items() []*node {
	if n.shape == list {
		return n.content
	}
	return []*node{n}
}

// pairs yields nothing for anything but a mapping.
func (n *node) pairs(yield func(key, value *node) bool) {
	for i := 0; n != nil && n.shape == mapping && i < len(n.content); i += 2 {
		if !yield(n.content[i], n.content[i+1]) {
			return
		}
	}
}

// Place is where a value stands, and where its mistakes are reported. Stepping to something that
// the text leaves out stays at the position of the nearest thing that it has.
type Place struct {
	*Reader
	position Position
	node     *node
	// keys stands in for the node of a value that is not from YAML or JSON.
	keys             func(key string) (Position, bool)
	kind, name, hint string
}

// In returns the place of a value that is not from YAML or JSON, such as a sheet's cell.
func (r *Reader) In(position Position) Place { return Place{Reader: r, position: position} }

// IsRow reports whether the value is not from YAML or JSON.
func (p Place) IsRow() bool { return p.node == nil }

// WithKeys says where such a value has its keys, at whatever depth.
func (p Place) WithKeys(keys func(key string) (Position, bool)) Place {
	p.keys = keys
	return p
}

// Of starts the messages at and below the place with what it belongs to, as in: subscriber "bob".
func (p Place) Of(kind, name string) Place {
	p.kind, p.name = kind, name
	return p
}

// Hint ends the messages at and below the place with a text.
func (p Place) Hint(hint string) Place {
	p.hint = hint
	return p
}

func (p Place) on(n *node) Place {
	p.node, p.position = n, n.position
	return p
}

// Position returns the file, line and column.
func (p Place) Position() Position { return p.position }

// Where words another position for a message at this place.
func (p Place) Where(other Position) string {
	if other.File != p.position.File {
		return fmt.Sprintf("at %s:%d", other.File, other.Line)
	}
	return fmt.Sprintf("on line %d", other.Line)
}

// Lookup returns the place of a key's value, and whether the key is there.
func (p Place) Lookup(name string) (Place, bool) {
	for key, value := range p.node.pairs {
		if key.text == name {
			return p.on(value), true
		}
	}
	if p.node != nil && p.node.shape == mapping {
		p.node = &node{broken: p.node.broken} // or further steps would find this mapping's own keys
	}
	if p.keys != nil {
		if position, found := p.keys(name); found {
			p.position = position
			return p, true
		}
	}
	return p, false
}

// Key returns the place of a key's value.
func (p Place) Key(name string) Place {
	value, _ := p.Lookup(name)
	return value
}

// Has reports whether the key is there with a value.
func (p Place) Has(name string) bool {
	value, found := p.Lookup(name)
	return found && !value.IsNull()
}

// KeyItself returns the place of a key rather than of its value.
func (p Place) KeyItself(name string) Place {
	for key := range p.node.pairs {
		if key.text == name {
			return p.on(key)
		}
	}
	return p.Key(name)
}

// Index returns the place of a list's item.
func (p Place) Index(i int) Place {
	if p.node != nil && p.node.shape == list && i < len(p.node.content) {
		return p.on(p.node.content[i])
	}
	return p
}

// Pair returns the places of a mapping's key and value number i, from 0.
func (p Place) Pair(i int) (key, value Place) {
	if i >= p.Len() {
		return p, p
	}
	return p.on(p.node.content[2*i]), p.on(p.node.content[2*i+1])
}

// Pairs yields the places of a mapping's keys and values.
func (p Place) Pairs() iter.Seq2[Place, Place] {
	return func(yield func(key, value Place) bool) {
		p.node.pairs(func(key, value *node) bool { return yield(p.on(key), p.on(value)) })
	}
}

// Len counts a mapping's keys.
func (p Place) Len() int {
	if p.node == nil || p.node.shape != mapping {
		return 0
	}
	return len(p.node.content) / 2
}

// Text returns a key or a single value of a text as it was typed.
func (p Place) Text() string { return p.node.text }

// IsNull reports whether the value is empty, or null.
func (p Place) IsNull() bool { return p.node != nil && p.node.null }

// Broken reports whether the value could not be decoded, which has been reported.
func (p Place) Broken() bool { return p.node != nil && p.node.broken }
