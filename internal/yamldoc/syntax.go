package yamldoc

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

func (p Place) hintingAtLineBreaks(source string) Place {
	if p.Files == nil && lostItsLineBreaks(source) {
		return p.Hint("; if this was a file, curl -d has dropped its line breaks: use --data-binary")
	}
	return p
}

// syntaxMistake places a parser's error, and adds its usual cause. The place is the start of the source.
func (p Place) syntaxMistake(source string, err error) {
	p = p.hintingAtLineBreaks(source)
	atOffset := func(offset int) Place { return p.In(p.position.after(source[:offset])).Hint(p.hint) }
	var jsonErr *json.SyntaxError
	if looksLikeJSON(source) && errors.As(json.Unmarshal([]byte(source), new(json.RawMessage)), &jsonErr) {
		offset := max(0, int(jsonErr.Offset)-1)
		if source[offset] == '/' {
			p.hint = "; JSON has no comments: remove it, or write YAML"
		}
		atOffset(offset).Wrong("not valid JSON: %v", jsonErr)
		return
	}
	if offset := strings.IndexFunc(source, isControl); offset >= 0 {
		control, _ := utf8.DecodeRuneInString(source[offset:])
		atOffset(offset).Wrong("not valid YAML: remove the control character %U", control)
		return
	}
	problem := &yaml.LoadError{Message: err.Error()}
	errors.As(err, &problem)
	at, start, message := p.at(max(problem.Mark.Line, 1), max(problem.Mark.Column, 1)), problem.ContextMark, "not valid YAML: "+text.Clip(problem.Message, 200)
	// A parser notices a slip on the line after it as often as on its own.
	offset, number := 0, 0
	for line := range strings.Lines(source) {
		number++
		if number == at.position.Line || number == at.position.Line-1 || number == start.Line {
			if within, hint := strayCharacter(line, problem.Message); hint != "" {
				atOffset(offset+within).Wrong("%s; %s", message, hint)
				return
			}
		}
		offset += len(line)
	}
	switch {
	case strings.Contains(problem.Message, "mapping values"):
		message += `; check the indentation, and put a value that holds ": " in quotes`
	case strings.Contains(problem.Message, "escape"), strings.Contains(problem.Message, "hexdecimal"), strings.Contains(problem.Message, "hexadecimal"):
		message += `; put a text that holds \ in single quotes`
	case strings.Contains(problem.Message, "cannot start any token"):
		message += "; put this value in quotes"
	case strings.Contains(problem.ContextMsg, "block"):
		message += fmt.Sprintf("; check the indentation and the quotes of the block that starts on line %d", start.Line)
	case strings.Contains(problem.ContextMsg, "simple key"):
		at, message = p.at(start.Line, start.Column), message+"; write key: value, with a space after the colon"
	case strings.Contains(problem.ContextMsg, "flow"), strings.Contains(problem.ContextMsg, "quoted"):
		message += fmt.Sprintf("; check the commas, quotes and brackets from line %d, column %d", start.Line, start.Column)
	}
	at.Wrong("%s", message)
}

func isControl(r rune) bool {
	return unicode.IsControl(r) && !unicode.IsSpace(r) || r == '\v' || r == '\f'
}

func looksLikeJSON(source string) bool {
	rest, isObject := strings.CutPrefix(strings.TrimSpace(source), "{")
	rest = strings.TrimSpace(rest)
	return strings.HasPrefix(rest, "/") || isObject && (len(rest) == 0 || rest[0] == '"')
}

// lostItsLineBreaks reports whether a text that could not be read is a block of YAML run together.
func lostItsLineBreaks(source string) bool {
	source = strings.TrimSpace(source)
	return strings.Count(source, ": ") > 1 && !strings.ContainsRune(source, '\n') && source[0] != '{' && source[0] != '['
}

// strayCharacter finds what an editor, a web page or a wildcard has put in a line.
func strayCharacter(line, problem string) (offset int, hint string) {
	indent := line[:len(line)-len(strings.TrimLeft(line, " \t"))]
	if at := strings.IndexByte(indent, '\t'); at >= 0 {
		return at, "indent with spaces, not tabs"
	}
	if at := strings.Index(line, "\u00a0"); at >= 0 {
		return at, noBreakSpaceHint
	}
	if strings.HasPrefix(line, "```") {
		return 0, "remove the lines of the Markdown code fence"
	}
	if strings.Contains(problem, "anchor") || strings.Contains(problem, "alphabetic") {
		for _, start := range [...]string{": *", "[*", ", *", "- *"} {
			if at := strings.Index(line, start); at >= 0 {
				return at + len(start) - 1, "put a value that starts with * in quotes"
			}
		}
	}
	return 0, ""
}
