package scenarios

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"
)

// opening tells the sender of an empty text how to begin.
type opening string

const (
	scenarioOpening   opening = `a scenario starts with "version: 1" and "mvpd: {id: MyCable}"`
	subscriberOpening opening = `send the subscriber's keys, or {} for the defaults`
	faultOpening      opening = `send a fault, such as {"fail": "reset"} or {"latency": "200ms"}`
	patchOpening      opening = `send a JSON object with the keys to change`
)

// parse reads YAML or JSON into a tree that keeps positions and text. It returns nil after reporting why not.
func (c *compiler) parse(data string, wanted opening) *yaml.Node {
	values, aliased := maxValues, maxAliased
	if c.files == nil {
		values, aliased = maxUploadedValues, maxUploadedAliased
	}
	if c.files == nil && len(data) > maxUploadBytes {
		c.add(Mistake{File: c.file, Message: tooLarge(maxUploadBytes).Error()})
		return nil
	}
	var root *yaml.Node
	switch text, err := toUTF8(data); {
	case err != nil:
		c.unreadable(place{}, "%v", err)
	case estimateValues(text) > values:
		c.add(Mistake{File: c.file, Message: fmt.Sprintf("it holds more than %d values: generate subscribers, or load them from a CSV file", values)})
	case json.Valid([]byte(text)): // JSON is nearly YAML, but for escapes such as surrogate pairs, tabs and long keys
		root = jsonTree(text)
	default:
		root = c.parseYAML(text, wanted)
		if root == nil && c.files == nil && lostItsLineBreaks(text) {
			c.mistakes[len(c.mistakes)-1].Message += "; if this was a file, curl -d has dropped its line breaks: use --data-binary"
		}
	}
	if root == nil || !c.resolve(root, aliased) {
		return nil
	}
	return root
}

func (r *report) parseYAML(text string, wanted opening) *yaml.Node {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var doc yaml.Node
		err := decoder.Decode(&doc)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			r.unreadable(place{}, "there is nothing here; %s", wanted)
			return nil
		case errors.Is(err, io.EOF):
			return root
		case err != nil:
			r.add(r.syntaxMistake(text, err))
			return nil
		case len(doc.Content) == 0 || isNull(doc.Content[0]):
		case root != nil:
			r.unreadable(place{node: doc.Content[0]}, "a second YAML document starts here: keep one scenario a file")
			return nil
		default:
			root = doc.Content[0]
		}
	}
}
