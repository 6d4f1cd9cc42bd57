package yamldoc

import (
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"
)

// after returns the position that follows a text which starts at this one.
func (p Position) after(text string) Position {
	if last := strings.LastIndexByte(text, '\n'); last >= 0 {
		p.Line, p.Column, text = p.Line+strings.Count(text, "\n"), 1, text[last+1:]
	}
	p.Column += utf8.RuneCountInString(text)
	return p
}

// parseJSON gives valid JSON the same tree as YAML, so that one decoder serves both. It returns nil for one that is too deep.
func (p Place) parseJSON(source string) *node {
	decoder := json.NewDecoder(strings.NewReader(source))
	decoder.UseNumber()
	open := []*node{{}}
	for previous := 0; ; {
		start := len(source) - len(strings.TrimLeft(source[decoder.InputOffset():], " \t\r\n,:"))
		token, err := decoder.Token()
		if err != nil {
			return open[0].content[0]
		}
		if token == json.Delim('}') || token == json.Delim(']') {
			open = open[:len(open)-1]
			continue
		}
		p.position, previous = p.position.after(source[previous:start]), start
		if len(open) > maxNesting {
			p.Wrong(tooDeep)
			return nil
		}
		n, parent := &node{position: p.position}, open[len(open)-1]
		parent.content = append(parent.content, n)
		switch token {
		case json.Delim('{'):
			n.shape, open = mapping, append(open, n)
		case json.Delim('['):
			n.shape, open = list, append(open, n)
		case nil:
			n.null = true
		default:
			n.text = fmt.Sprint(token)
		}
	}
}
