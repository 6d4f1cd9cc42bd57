package sheet

import (
	"cmp"
	"slices"
	"strings"
)

// mark is what a cell of a column of marks says.
type mark int

const (
	noMark mark = iota
	no
	yes
	// ex means yes, but beside a yes it may mean no. A cross means no, but with no yes beside it, it may mean yes.
	ex
	cross
)

func markOf(text string) mark {
	// U+FE0F asks for the coloured form of the sign before it.
	switch strings.TrimSuffix(strings.ToLower(text), "\ufe0f") {
	case "true", "t", "yes", "y", "on", "1", "1.0", "✓", "✔", "✅", "☑", "√", "•", "●", "■", "◆", "★",
		"included", "incl", "incl.", "wahr", "vrai", "verdadero", "ja", "oui", "si", "sí":
		return yes
	case "false", "f", "no", "n", "off", "0", "0.0", "-", "--", "–", "—", "n/a", "☐", "not included", "falsch", "faux", "falso", "nein", "non":
		return no
	case "x", "☒":
		return ex
	case "✗", "✘", "✕", "✖", "×", "❌":
		return cross
	}
	return noMark
}

// markHabits is what the other cells show of a column's marks.
type markHabits struct{ besideYes, colourMayMark bool }

// holdsMarks reports whether a column may be one of marks, and has one or is empty.
func (t *Table) holdsMarks(c *Column) bool {
	if !t.OpenMarks && (t.Marked == "" || !t.Known(t.Marked, c.Header)) {
		return false
	}
	cells := t.cellsOf(c)
	if t.key(c.Header) != "" { // a list may hold - and N/A
		return slices.ContainsFunc(cells, func(cell string) bool { return markOf(cell) > no })
	}
	return len(cells) == 0 || slices.ContainsFunc(cells, func(cell string) bool { return markOf(cell) != noMark })
}

func (t *Table) surveyMarks() {
	// A column that has its own way to say no tells nothing of an X in another.
	keysWithYes := map[Key]bool{}
	for _, c := range t.Columns {
		if c.form != Flag {
			continue
		}
		has, blanks := map[mark]bool{}, map[bool]bool{}
		for _, r := range t.sample {
			own := r.cell(c.index)
			switch ours, declared := c.translate(own.text); {
			case own.text == "":
				blanks[own.coloured] = true
			case t.isSum(r, c):
			case !declared || markOf(ours) == yes:
				has[markOf(cmp.Or(ours, own.text))] = true
			}
		}
		c.marks = markHabits{besideYes: has[yes], colourMayMark: blanks[true] && (blanks[false] || len(has) == 0)}
		keysWithYes[c.Key] = keysWithYes[c.Key] || has[yes] && !has[no]
	}
	for _, c := range t.Columns {
		c.marks.besideYes = c.marks.besideYes || keysWithYes[c.Key]
	}
}

// Flag reports whether the row has a mark that means yes in a column, which may be nil.
func (r *Row) Flag(c *Column) bool {
	if c == nil {
		return false
	}
	const settle = `for no write values: {%[2]s: {%[1]s: "no"}}, or for yes give the file values: {%[2]s: {%[1]s: "yes"}}`
	value := r.Text(c)
	_, declared := c.translate(r.cell(c.index).text)
	switch m := markOf(value); {
	case value == "" && r.cell(c.index).coloured && c.marks.colourMayMark && !r.table.AsWritten:
		r.Fail(c, "the cell is empty but coloured, and the colour may be its mark: write x or no in it, or if colour means nothing give the file as_written: true")
	case value == "" || IsPlaceholder(value):
	case m == noMark:
		r.Fail(c, "%s is no mark: "+settle, Quote(value), c.Key)
	case m == ex && c.marks.besideYes && !declared && r.IsFilled(c):
		r.Fail(c, "%s may mean no, since other cells say yes in another way: "+settle, Quote(value), c.Key)
	case m == cross && !c.marks.besideYes && !declared:
		r.Fail(c, "%s may mean yes, since no cell has a tick: "+settle, Quote(value), c.Key)
	default:
		return m == yes || m == ex
	}
	return false
}
