package scenarios

import (
	"encoding/json"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/subscribers"
)

// patched applies a JSON merge patch (RFC 7396) to a value. It returns nil after reporting why not.
func patched[T subscribers.Subscriber | Broker](c *compiler, current T, patch []byte) *yaml.Node {
	root := c.parse(string(patch), patchOpening)
	if root == nil {
		return nil
	}
	text, err := json.Marshal(current)
	switch {
	case err != nil:
		c.unreadable(place{}, "%v", err)
	case root.Kind != yaml.MappingNode:
		c.unreadable(place{}, "a merge patch is one JSON object, such as {\"key\": \"value\"}")
	case len(text)+len(patch) > maxUploadBytes:
		c.unreadable(place{}, "together with what it changes, %v", tooLarge(maxUploadBytes))
	default:
		return overlay(jsonTree(string(text)), root)
	}
	return nil
}

// overlay keeps the patch's nulls: the decoder takes them for keys left out, and still finds a misspelt one.
func overlay(base, patch *yaml.Node) *yaml.Node {
	if base == nil || base.Kind != yaml.MappingNode || patch.Kind != yaml.MappingNode {
		return patch
	}
	kept := map[string]*yaml.Node{}
	for _, old := range pairs(base) {
		kept[old.key.Value] = old.value
	}
	merged := &yaml.Node{Kind: yaml.MappingNode}
	for _, given := range pairs(patch) {
		merged.Content = append(merged.Content, given.key, overlay(kept[given.key.Value], given.value))
		delete(kept, given.key.Value)
	}
	for _, old := range pairs(base) {
		if kept[old.key.Value] != nil {
			merged.Content = append(merged.Content, old.key, old.value)
		}
	}
	return merged
}

// unplaced drops positions, since some point into a merged text that the sender never saw.
func (c *compiler) unplaced() (*Scenario, error) {
	for i := range c.mistakes {
		c.mistakes[i].Line, c.mistakes[i].Column = 0, 0
	}
	return c.result()
}
