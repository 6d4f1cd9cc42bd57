package scenarios

import (
	"encoding/json"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// cursor turns rising byte offsets into lines and columns.
type cursor struct {
	text                 string
	offset, line, column int
}

func (c *cursor) moveTo(offset int) {
	for ; c.offset < min(offset, len(c.text)); c.offset++ {
		switch b := c.text[c.offset]; {
		case b == '\n':
			c.line, c.column = c.line+1, 1
		case utf8.RuneStart(b):
			c.column++
		}
	}
}

// jsonTree gives valid JSON the same tree as YAML, so that one decoder serves both.
func jsonTree(text string) *yaml.Node {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	at := cursor{text: text, line: 1, column: 1}
	open := []*yaml.Node{{}}
	for {
		start := int(decoder.InputOffset())
		token, err := decoder.Token()
		if err != nil {
			return open[0].Content[0]
		}
		if token == json.Delim('}') || token == json.Delim(']') {
			open = open[:len(open)-1]
			continue
		}
		for strings.IndexByte(" \t\r\n,:", text[start]) >= 0 {
			start++
		}
		at.moveTo(start)
		node := &yaml.Node{Kind: yaml.ScalarNode, Line: at.line, Column: at.column}
		parent := open[len(open)-1]
		parent.Content = append(parent.Content, node)
		switch value := token.(type) {
		case json.Delim:
			node.Kind = yaml.SequenceNode
			if value == '{' {
				node.Kind = yaml.MappingNode
			}
			open = append(open, node)
		case string:
			node.Value, node.Style = value, yaml.DoubleQuotedStyle
		case json.Number:
			node.Value = value.String()
		case bool:
			node.Value = strconv.FormatBool(value)
		default:
			node.Tag = "!!null"
		}
	}
}
