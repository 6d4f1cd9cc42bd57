package scenarios

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
)

// parse reads YAML or JSON into a tree that keeps positions and text. It returns nil after reporting why not.
func (c *compiler) parse(data []byte) *yaml.Node {
	aliased := maxAliased
	if c.files == nil {
		aliased = maxUploadedAliased
	}
	if c.files == nil && len(data) > maxUploadBytes {
		c.add(Mistake{File: c.file, Message: tooLarge(maxUploadBytes).Error()})
		return nil
	}
	var root *yaml.Node
	switch text, err := toUTF8(data); {
	case err != nil:
		c.unreadable(place{}, "%v", err)
	case estimateValues(text) > maxValues:
		c.add(Mistake{File: c.file, Message: "it holds more than 3,000,000 values: move subscribers to a CSV file, under subscriber_files"})
	case json.Valid(text): // JSON is nearly YAML, but for escapes such as surrogate pairs, tabs and long keys
		root = jsonTree(text)
	default:
		root = c.parseYAML(text)
	}
	if root == nil || !c.resolve(root, aliased) {
		return nil
	}
	return root
}

func (r *report) parseYAML(text []byte) *yaml.Node {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		err := decoder.Decode(&doc)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			r.unreadable(place{}, "there is nothing here; a scenario starts with \"version: 1\" and \"mvpd: {id: MyCable}\"")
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

var yamlError = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)^(?:yaml: )?(?:line ([0-9]+): )?(.*)$`)
})

// syntaxMistake places a parser's error, which has a line at best, and adds the usual cause.
func (r *report) syntaxMistake(text []byte, err error) Mistake {
	var jsonErr *json.SyntaxError
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) && looksLikeJSON(text) && errors.As(json.Unmarshal(text, new(json.RawMessage)), &jsonErr) {
		cursor := cursor{text: text, line: 1, column: 1}
		cursor.moveTo(max(0, int(jsonErr.Offset)-1))
		return Mistake{r.file, cursor.line, cursor.column, "not valid JSON: " + jsonErr.Error()}
	}
	parts := yamlError().FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	m := Mistake{r.file, max(line, 1), 1, "not valid YAML: " + shorten(parts[2], 200)}
	number := 0
	for content := range bytes.Lines(text) {
		if number++; number < line {
			continue
		}
		if column, hint := syntaxHint(content, parts[2]); hint != "" {
			m.Line, m.Column, m.Message = number, column, m.Message+"; "+hint
			break
		}
		if line > 0 && number > line+1 {
			break
		}
	}
	return m
}

func looksLikeJSON(text []byte) bool {
	rest := bytes.TrimSpace(bytes.TrimSpace(text)[1:])
	return len(rest) == 0 || rest[0] == '"' || rest[0] == '/'
}

var bareStar = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[:\[,-] *\*`) })

func syntaxHint(line []byte, problem string) (column int, hint string) {
	indent := line[:len(line)-len(bytes.TrimLeft(line, " \t"))]
	if tab := bytes.IndexByte(indent, '\t'); tab >= 0 {
		return tab + 1, "indent with spaces, not tabs"
	}
	if at := bytes.Index(line, []byte("\u00a0")); at >= 0 {
		return utf8.RuneCount(line[:at]) + 1, noBreakSpaceHint
	}
	if strings.Contains(problem, "anchor") || strings.Contains(problem, "alphabetic") {
		if star := bareStar().FindIndex(line); star != nil {
			return utf8.RuneCount(line[:star[1]]), "put a value that starts with * in quotes"
		}
	}
	if strings.Contains(problem, "control characters") {
		if at := bytes.IndexFunc(line, func(r rune) bool { return r < ' ' && r != '\t' && r != '\r' && r != '\n' }); at >= 0 {
			return utf8.RuneCount(line[:at]) + 1, fmt.Sprintf("remove the character U+%04X", line[at])
		}
	}
	if at := bytes.LastIndex(line, []byte(": ")); strings.Contains(problem, "mapping values") && at >= 0 {
		return utf8.RuneCount(line[:at]) + 1, "check the indentation, and put a value that holds \": \" in quotes"
	}
	return 0, ""
}
