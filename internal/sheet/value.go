package sheet

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// ListSeparators stand between the items of a list.
const ListSeparators = ";,|\n"

const digits = "0123456789"

// Value returns what the row has in a column, which may be nil, and whether it has anything: a cell can spell an
// empty text. It reports a cell that cannot be read, and a required one that is empty.
func (r *Row) Value(c *Column) (value string, given bool) {
	if c == nil {
		return "", false
	}
	text := r.Raw(c)
	value, err := Unescape(text, c.form == Code || c.form == CodeList)
	// ="" is how some exports leave a cell empty.
	given = value != "" || strings.HasPrefix(text, "'")
	if ours, found := c.translate(text); found {
		value, given, err = ours, ours != "", nil
	} else if ours, found := c.translate(value); found {
		value, given = ours, ours != ""
	}
	switch {
	case err != nil:
		r.Fail(c, "%v", err)
		return "", false
	case !given && c.usual != "":
		return c.usual, true
	case value == "" && c.Key == r.table.Required:
		r.Fail(c, "the cell is blank: fill it in or, if a blank means as above, give the file %s", r.table.FillDownLine(c))
	}
	return value, given
}

func (c *Column) translate(word string) (ours string, found bool) {
	if len(c.values) > 0 && word != "" {
		ours, found = c.values[strings.ToLower(word)]
	}
	return ours, found
}

// Text is [Row.Value] for a column in which an empty text is nothing.
func (r *Row) Text(c *Column) string {
	value, _ := r.Value(c)
	return value
}

// Raw returns the row's cell in a column as it stands.
func (r *Row) Raw(c *Column) string { return r.cell(c.index).text }

// IsFilled reports whether the row itself, and not a default, has something in a column, which may be nil.
func (r *Row) IsFilled(c *Column) bool { return c != nil && r.Raw(c) != "" }

// AsWritten reports whether a cell is beyond doubt: by the layout, by values, or by an apostrophe before it.
func (r *Row) AsWritten(c *Column) bool {
	text := r.Raw(c)
	_, declared := c.translate(text)
	return declared || r.table.AsWritten || strings.HasPrefix(text, "'")
}

var (
	formulaError = regexp.MustCompile(`^#(?:N/A|NV|[¡¿]?[A-Z][A-Z/0-]+[!?])$`)
	scientific   = regexp.MustCompile(`^\d(?:[.,]\d*)?[Ee]\+\d+$`)
)

// Unescape undoes the ways of marking a cell as text, and refuses what a spreadsheet has already spoilt.
func Unescape(text string, isCode bool) (string, error) {
	if len(text) < 2 {
		return text, nil
	}
	switch first, rest := text[0], text[1:]; {
	case first == '\'' && rest[0] == '"':
		if exact, err := strconv.Unquote(rest); err == nil {
			return exact, nil
		}
	// Before anything else, as in 't Hart, the apostrophe belongs to the value.
	case first == '\'' && strings.IndexByte("=+-@'#"+digits, rest[0]) >= 0:
		return rest, nil
	case first == '=' && len(rest) >= 2 && rest[0] == '"' && rest[len(rest)-1] == '"':
		return strings.ReplaceAll(rest[1:len(rest)-1], `""`, `"`), nil
	case text == notCalculated:
		return "", errors.New("the workbook holds no result for this formula: open it in a spreadsheet, recalculate all formulas, and save it again")
	case first == '#' && formulaError.MatchString(text):
		return "", fmt.Errorf("%.40s is a spreadsheet's error, not a value: mend the formula, or write '%.40[1]s to mean just that", text)
	case strings.Contains(rest, "+") && scientific.MatchString(text):
		return "", fmt.Errorf("%.40s is a number that a spreadsheet has rounded: format the column as text and enter it again, or write '%.40[1]s to mean just that", text)
	case isCode && strings.TrimLeft(text, digits) == ".0" && first != '.':
		return "", fmt.Errorf("%.40s was saved as a number: save the column as text, or write '%.40[1]s to mean just that", text)
	}
	return text, nil
}

// List returns the items that the row has in a column, which may be one of marks. It translates them, splits those
// of the form A + B, and drops those that stand for nothing.
func (r *Row) List(c *Column) (items []string) {
	if c.Mark != "" {
		if r.Flag(c) {
			return []string{c.Mark}
		}
		return nil
	}
	known := func(name string) bool {
		_, translated := c.translate(name)
		return translated || r.table.Known(c.Key, name)
	}
	value := r.Text(c)
	if value != "" && r.table.Known(c.Key, value) && !strings.Contains(value, ";") {
		return []string{value}
	}
	for _, item := range SplitList(value) {
		parts := []string{item}
		if !known(item) {
			parts = splitSum(Tidy(item), known)
		}
		for _, part := range parts {
			if ours, found := c.translate(part); found {
				items = append(items, SplitList(ours)...)
			} else if !IsPlaceholder(part) || known(part) {
				items = append(items, part)
			}
		}
	}
	return items
}

// splitSum cuts A + B at its plus signs, but for those within a known name, such as Sports+.
func splitSum(sum string, known func(string) bool) (parts []string) {
	const mostSigns = 32
	for strings.Count(sum, "+") <= mostSigns && !known(sum) {
		end := strings.LastIndexByte(sum, '+')
		for end >= 0 && (!known(Trim(sum[:end])) || Trim(sum[end+1:]) == "") {
			end = strings.LastIndexByte(sum[:end], '+')
		}
		if end < 0 {
			if end = strings.Index(sum, " + ") + 1; end == 0 {
				break
			}
		}
		parts, sum = append(parts, Trim(sum[:end])), Trim(sum[end+1:])
	}
	return append(parts, sum)
}

// SplitList reads items that are separated by [ListSeparators].
func SplitList(text string) (items []string) {
	for text != "" {
		item, quoted, rest := CutItem(text, ListSeparators)
		if quoted || item != "" {
			items = append(items, item)
		}
		text = rest[min(1, len(rest)):]
	}
	return items
}

// CutItem reads up to the first of the separators, or past a quoted string that is the whole item.
// What is left starts with that separator.
func CutItem(text, separators string) (item string, quoted bool, rest string) {
	if start := strings.TrimLeft(text, " "); strings.HasPrefix(start, `"`) {
		if literal, err := strconv.QuotedPrefix(start); err == nil {
			rest = strings.TrimLeft(start[len(literal):], " ")
			if item, err = strconv.Unquote(literal); err == nil && (rest == "" || strings.IndexByte(separators, rest[0]) >= 0) {
				return item, true, rest
			}
		}
	}
	if end := strings.IndexAny(text, separators); end >= 0 {
		return Trim(text[:end]), false, text[end:]
	}
	return Trim(text), false, ""
}

// IsPlaceholder reports whether a cell is one that people fill in to say that there is nothing.
func IsPlaceholder(value string) bool {
	switch strings.ToLower(value) {
	case "-", "--", "–", "—", "none", "n/a", "(none)":
		return true
	}
	return false
}

// isPadding also covers what pasting and joining files leave behind: a zero-width space and a byte order mark.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' }

// Trim drops the space round a cell.
func Trim(text string) string { return strings.TrimFunc(text, isPadding) }

// Tidy undoes what wrapping and pasting do to a name: line breaks, odd spaces, and accents apart from their letters.
func Tidy(name string) string {
	return norm.NFC.String(strings.Join(strings.FieldsFunc(name, isPadding), " "))
}
