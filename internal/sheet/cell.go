package sheet

import (
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file holds how a value is spelt inside one cell, each reader beside its writer.

const (
	formulaStarts  = "=+-@"
	listSeparators = ";,|\n"
	digits         = "0123456789"

	// guarded is what may follow an apostrophe that marks text. Before anything else, as in
	// 't Hart, the apostrophe belongs to the value.
	guarded = formulaStarts + "'#" + digits
)

// isPadding also covers what pasting and joining files leave behind: a zero-width space, a byte order
// mark, a NUL, and the end-of-file mark of DOS.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == 0 || r == '\x1a'
}

func isVisibleASCII(b byte) bool {
	return ' ' < b && b < utf8.RuneSelf
}

func trimLeft(text string) string {
	if text == "" || isVisibleASCII(text[0]) {
		return text
	}
	return strings.TrimLeftFunc(text, isPadding)
}

func trimRight(text string) string {
	if text == "" || isVisibleASCII(text[len(text)-1]) {
		return text
	}
	return strings.TrimRightFunc(text, isPadding)
}

func trim(text string) string {
	return trimRight(trimLeft(text))
}

// Tidy undoes what wrapping and pasting do to a name: line breaks, no-break spaces and doubled spaces.
func Tidy(name string) string {
	if !isUntidy(name) {
		return name
	}
	return strings.Join(strings.FieldsFunc(name, isPadding), " ")
}

func isUntidy(name string) bool {
	previous := rune(0)
	for _, r := range name {
		if r == ' ' && previous == ' ' || (r < ' ' || r > '~') && isPadding(r) {
			return true
		}
		previous = r
	}
	return false
}

// readValue undoes the ways of marking a cell as text, and refuses what a spreadsheet has already spoilt.
func readValue(text string) (string, error) {
	if len(text) < 2 {
		return text, nil
	}
	switch first, rest := text[0], text[1:]; {
	case first == '\'' && rest[0] == '"':
		if exact, err := strconv.Unquote(rest); err == nil {
			return exact, nil
		}
	case first == '\'' && strings.IndexByte(guarded, rest[0]) >= 0:
		return rest, nil
	case first == '=' && len(rest) >= 2 && rest[0] == '"' && rest[len(rest)-1] == '"':
		return strings.ReplaceAll(rest[1:len(rest)-1], `""`, `"`), nil
	case text == notCalculated:
		return "", errors.New("the workbook holds no result for this formula: open it in a spreadsheet, recalculate all formulas, and save it again")
	case strings.HasPrefix(text, unknownFormat):
		return "", fmt.Errorf("cannot tell what the cell shows in the format %s: give it a plainer format, or enter it as text", quote(text[len(unknownFormat):]))
	case first == '#' && isFormulaError(text):
		return "", fmt.Errorf("%s is a spreadsheet's error, not a value: mend the formula, or write '%[1]s to mean just that", text)
	case '0' <= first && first <= '9' && isScientific(rest):
		return "", fmt.Errorf("%.40s is a number that a spreadsheet has rounded: format the column as text and enter it again, or write '%.40[1]s to mean just that", text)
	}
	return text, nil
}

// WriteValue returns the plainest spelling that reads back as value and that a spreadsheet takes as text.
func WriteValue(value string) string {
	if HidesFormula(value) {
		return "'" + strings.ReplaceAll(strconv.Quote(value), ";", `\x3b`)
	}
	if !IsPlain(value) {
		return "'" + strconv.Quote(value)
	}
	if read, err := readValue(value); err != nil || read != value || strings.IndexByte(formulaStarts+"#", value[0]) >= 0 {
		return "'" + value
	}
	return value
}

// HidesFormula reports whether a formula would start a cell in a spreadsheet that is set to split at
// semicolons, where our quotes do not hold.
func HidesFormula(value string) bool {
	for {
		_, rest, found := strings.Cut(value, ";")
		value = strings.TrimLeft(rest, ` "`)
		if !found || value == "" {
			return false
		}
		if strings.IndexByte(formulaStarts, value[0]) >= 0 {
			return true
		}
	}
}

// IsPlain reports whether text survives in a cell without escapes.
func IsPlain(text string) bool {
	return text != "" && trim(text) == text && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

func isFormulaError(text string) bool {
	switch text {
	case "#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#ERROR!", "#SPILL!", notCalculated:
		return true
	}
	return false
}

// isScientific reports whether rest is what follows the first digit in 1.23E+11, 1,23E+11 or 1E+15.
func isScientific(rest string) bool {
	if rest[0] == '.' || rest[0] == ',' {
		rest = strings.TrimLeft(rest[1:], digits)
	}
	return len(rest) > 2 && (rest[:2] == "E+" || rest[:2] == "e+") && strings.TrimLeft(rest[2:], digits) == ""
}

// HasGainedPoint reports whether text is a whole number as a data frame saves it: 2134.0.
func HasGainedPoint(text string) bool {
	whole, found := strings.CutSuffix(text, ".0")
	return found && whole != "" && strings.TrimLeft(whole, digits) == ""
}

// cutItem reads up to the first of the separators, or past a quoted string that is the whole item.
// What is left starts with that separator.
func cutItem(text, separators string) (item string, quoted bool, rest string) {
	if start := strings.TrimLeft(text, " "); strings.HasPrefix(start, `"`) {
		if literal, err := strconv.QuotedPrefix(start); err == nil {
			rest = strings.TrimLeft(start[len(literal):], " ")
			if item, err = strconv.Unquote(literal); err == nil && (rest == "" || strings.IndexByte(separators, rest[0]) >= 0) {
				return item, true, rest
			}
		}
	}
	end := strings.IndexAny(text, separators)
	if end < 0 {
		end = len(text)
	}
	return trim(text[:end]), false, text[end:]
}

func writeItem(item, separators string) string {
	if IsPlain(item) && !strings.ContainsAny(item, separators) && strings.IndexByte(formulaStarts+`"`, item[0]) < 0 {
		return item
	}
	return strconv.Quote(item)
}

// ReadList reads items that are separated by ; , | or a line break.
func ReadList(text string) []string {
	var items []string
	for text != "" {
		item, quoted, rest := cutItem(text, listSeparators)
		if quoted || item != "" {
			items = append(items, item)
		}
		text = rest[min(1, len(rest)):]
	}
	return items
}

// WriteList writes what [ReadList] reads.
func WriteList(items []string) string {
	written := make([]string, len(items))
	for i, item := range items {
		written[i] = writeItem(item, listSeparators)
	}
	return strings.Join(written, ";")
}

// ReadPairs reads a list of name=value.
func ReadPairs(text string, set func(name, value string) error) error {
	for text != "" {
		name, quoted, rest := cutItem(text, listSeparators+"=")
		rest, paired := strings.CutPrefix(rest, "=")
		if named := quoted || name != ""; named != paired {
			return fmt.Errorf("%.40q is not name=value: write language=en;plan=gold, or give each attribute a column such as attributes.language", trim(text))
		}
		if paired {
			var value string
			value, _, rest = cutItem(rest, listSeparators)
			if err := set(name, value); err != nil {
				return err
			}
		}
		text = rest[min(1, len(rest)):]
	}
	return nil
}

// WritePairs writes what [ReadPairs] reads.
func WritePairs(pairs iter.Seq2[string, string]) string {
	var written []string
	for name, value := range pairs {
		written = append(written, writeItem(name, listSeparators+"=")+"="+writeItem(value, listSeparators))
	}
	return strings.Join(written, ";")
}

// ReadFlag reads true or false, and the marks that stand for them.
func ReadFlag(text string) (bool, error) {
	// U+FE0F asks for the coloured form of the sign before it.
	switch strings.TrimSuffix(strings.ToLower(text), "\ufe0f") {
	case "true", "t", "yes", "y", "on", "1", "1.0", "x", "✓", "✔", "wahr", "vrai", "verdadero",
		"✅", "☑", "☒", "√", "•", "●", "■", "◆", "★", "included", "incl", "incl.", "ja", "oui", "si", "sí":
		return true, nil
	case "false", "f", "no", "n", "off", "0", "0.0", "falsch", "faux", "falso",
		"-", "--", "–", "—", "n/a", "☐", "❌", "not included", "nein", "non":
		return false, nil
	}
	return false, fmt.Errorf("%.40q is neither true nor false: write true, or leave the cell empty", text)
}
