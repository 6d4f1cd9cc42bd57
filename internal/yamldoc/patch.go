package yamldoc

import (
	"encoding/json"
	"slices"
)

// Patch applies a JSON merge patch (RFC 7396) to a value, or else reports why it cannot.
// Mistakes have no line from then on, since some are in a merged text that the sender never saw.
func Patch[T any](r *Reader, current T, patch []byte) (Place, bool) {
	r.unplaced = true
	root, ok := r.Parse(patch, "send a JSON object with the keys to change")
	if !ok {
		return root, false
	}
	text, err := json.Marshal(current)
	switch {
	case err != nil:
		root.Wrong("%v", err)
	case root.node.shape != mapping:
		root.Wrong(`a merge patch is one JSON object, such as {"key": "value"}`)
	case int64(len(text)+len(patch)) > r.Limits.Bytes:
		root.Wrong("together with what it changes, %v", tooLarge(r.Limits.Bytes))
	default:
		return root.on(overlay("", root.node, root.parseJSON(string(text)))), true
	}
	return root, false
}

// overlay keeps the patch's nulls: the decoder takes them for keys left out, and still finds a misspelt one.
func overlay(_ string, patch, base *node) *node {
	if base.shape != mapping || patch.shape != mapping {
		return patch
	}
	return combine(patch, base, overlay)
}

// Supply gives a mapping a key that it leaves out.
func (p Place) Supply(key, value string) {
	if _, found := p.Lookup(key); !found && p.node.shape == mapping {
		p.node.content = append(p.node.content, &node{text: key, position: p.position}, &node{text: value, position: p.position})
	}
}

// Drop removes a key from a mapping when it has this value.
func (p Place) Drop(key, value string) {
	for i := range p.Len() {
		if k, v := p.Pair(i); k.Text() == key && v.Text() == value {
			p.node.content = slices.Delete(p.node.content, 2*i, 2*i+2)
			return
		}
	}
}
