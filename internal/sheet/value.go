package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Value returns what the row has in a column, and whether it has anything: a cell can spell an empty text.
// It reports a cell that cannot be read, and a required one that is empty.
func (t *Table) Value(column int) (value string, given bool) {
	col, faulty := &t.Columns[column], t.faulty
	if t.IsFilled(column) {
		value, given = t.read(column, &t.row.cells[column])
	}
	if !given && col.usual != "" {
		value, given = col.usual, true
	}
	if column == t.required && value == "" && t.faulty == faulty {
		t.failAt(t.row.cells[min(column, len(t.row.cells)-1)], "the row has no %s: fill it in, or delete the row", t.Required)
	}
	return value, given
}

// Text is [Table.Value] for a column in which an empty text is nothing. The column may be -1.
func (t *Table) Text(column int) string {
	if column < 0 {
		return ""
	}
	value, _ := t.Value(column)
	return value
}

// IsFilled reports whether the row itself, and not a default, has something in a column, which may be -1.
func (t *Table) IsFilled(column int) bool {
	return 0 <= column && column < min(len(t.row.cells), t.width) && t.row.cells[column].text != ""
}

func (t *Table) read(column int, c *cell) (string, bool) {
	col := &t.Columns[column]
	if col.values != nil {
		if ours, found := col.values[strings.ToLower(c.text)]; found {
			return ours, ours != ""
		}
	}
	value, err := readValue(c.text)
	switch {
	case c.quoted && t.swallowsRows(c.text):
		err = errors.New(`this quote runs on over whole rows: end the cell with ", and write "" for a quote inside it`)
	case (col.form == Code || col.form == CodeList) && HasGainedPoint(c.text):
		err = fmt.Errorf("%.40s was saved as a number: save the column as text, or write '%.40[1]s to mean just that", c.text)
	}
	if err != nil {
		t.Fail(column, err)
		return "", false
	}
	if value != c.text {
		value = translate(col.values, value)
	}
	// ="" is how some exports leave a cell empty.
	return value, value != "" || c.text[0] == '\''
}

// swallowsRows spots two stray quotes that pair up, which is valid CSV and would hide the rows between them.
func (t *Table) swallowsRows(text string) bool {
	lines := strings.Count(text, "\n")
	return lines > 0 && t.width > 2 && strings.Count(text, string(t.header.separator)) >= lines*(t.width-1)
}

// List returns the items that the row has in a column, which may be one of marks.
func (t *Table) List(column int) []string {
	col, value := &t.Columns[column], t.Text(column)
	switch {
	case value == "":
		return nil
	case col.Mark != "":
		marked, err := ReadFlag(value)
		if err != nil {
			t.Fail(column, fmt.Errorf("%.40q under %.60q is no mark: write x, empty the cell, or say what it means with values", value, col.Header))
		}
		if !marked {
			return nil
		}
		return []string{col.Mark}
	case t.layout.Known == nil:
		return ReadList(value)
	case !t.plain && strings.Contains(value, ",") && t.knows(col.Key, value):
		return []string{value}
	}
	items := ReadList(value)
	if col.values != nil || strings.Contains(value, "+") || slices.ContainsFunc(items, IsPlaceholder) || slices.ContainsFunc(items, isUntidy) {
		items = t.resolve(col, items)
	}
	if t.role == footer && slices.ContainsFunc(items, func(item string) bool { return !t.knows(col.Key, item) }) {
		t.faulty = true
	}
	return items
}

// resolve translates the items, splits those of the form A + B, and drops those that stand for nothing.
func (t *Table) resolve(col *Column, items []string) (resolved []string) {
	known := func(name string) bool {
		_, translated := col.values[strings.ToLower(name)]
		return translated || t.knows(col.Key, name)
	}
	extended := false
	for _, item := range items {
		if known(item) && col.values == nil {
			resolved = append(resolved, item)
			continue
		}
		parts := splitSum(Tidy(item), known)
		extended = extended || len(parts) > 1 || parts[0] != item
		for _, part := range parts {
			if ours, found := col.values[strings.ToLower(part)]; found {
				resolved = append(resolved, ReadList(ours)...)
			} else if IsPlaceholder(part) && !known(part) {
				extended = true
			} else {
				resolved = append(resolved, part)
			}
		}
	}
	// Above the header, any list has always counted as readable.
	if extended && t.role != title {
		t.Extended()
	}
	return resolved
}

// splitSum cuts A + B at its plus signs, but for those within a known name, such as Sports+.
func splitSum(sum string, known func(string) bool) (parts []string) {
	const mostSigns = 32
	if strings.Count(sum, "+") > mostSigns {
		return []string{sum}
	}
	for !known(sum) {
		end := strings.LastIndexByte(sum, '+')
		for end >= 0 && (!known(trim(sum[:end])) || trim(sum[end+1:]) == "") {
			end = strings.LastIndexByte(sum[:end], '+')
		}
		if end < 0 {
			end = strings.Index(sum, " + ") + 1
			if end == 0 {
				break
			}
		}
		parts, sum = append(parts, trim(sum[:end])), trim(sum[end+1:])
	}
	return append(parts, sum)
}

// IsPlaceholder reports whether a cell is one that people fill in to say that there is nothing.
func IsPlaceholder(value string) bool {
	switch value {
	case "-", "--", "–", "—":
		return true
	}
	is := func(word string) bool { return len(value) == len(word) && strings.EqualFold(value, word) }
	return is("none") || is("n/a") || is("(none)")
}
