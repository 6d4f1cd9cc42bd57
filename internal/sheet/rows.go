package sheet

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"
)

// Row is a row of a table. It stays valid when the next is read.
type Row struct {
	// Faulty says that the row has a mistake.
	Faulty bool
	// Quiet keeps its mistakes from being reported.
	Quiet bool

	table *Table
	line  int
	cells []cell
	// source is the row's text in a CSV file, and unclosed says that a quote keeps it from being cut into cells.
	source           []byte
	unclosed, hidden bool
}

type cell struct {
	text string
	// line and column are the cell's place in the source: lines from 0, and bytes from 1.
	line, column int32
	// merged says that the text is that of a cell to the left, and coloured that an empty cell stands out in its row.
	merged, coloured, struck bool
}

func (r *Row) cell(i int) cell {
	if i < 0 || i >= len(r.cells) {
		return cell{}
	}
	return r.cells[i]
}

// text leaves out a text that is merged over the cell from its left.
func (r *Row) text(i int) string {
	if c := r.cell(i); !c.merged {
		return c.text
	}
	return ""
}

func (r *Row) filled() (count int) {
	for i := range r.cells {
		if r.text(i) != "" {
			count++
		}
	}
	return count
}

func (r *Row) first() int {
	return slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" })
}

// At returns the position of the row's cell in a column, or with nil that of the row.
func (r *Row) At(c *Column) Position { return r.at(cmp.Or(c, &Column{index: -1}).index) }

func (r *Row) at(i int) Position {
	at := Position{r.table.name, r.line, 1}
	switch c := r.cell(i); {
	case i >= 0 && r.source == nil:
		at.Column += i
	case c.column > 0:
		line := bytes.SplitN(r.source, []byte("\n"), int(c.line)+2)[c.line]
		at.Line, at.Column = r.line+int(c.line), 1+utf8.RuneCount(line[:min(len(line), int(c.column)-1)])
	}
	return at
}

// Fail reports a mistake in the row's cell in a column.
func (r *Row) Fail(c *Column, format string, args ...any) {
	r.failAt(c.index, "%.60s: %s", cmp.Or(c.Header, string(c.Key)), fmt.Sprintf(format, args...))
}

func (r *Row) failAt(i int, format string, args ...any) {
	r.Faulty = true
	if !r.Quiet {
		r.table.report(r.at(i), i, format, args...)
	}
}

// IsAlone reports whether the row has one filled cell, where the header has several.
func (r *Row) IsAlone() bool { return r.table.headed > 1 && r.filled() == 1 }

// FailAsHeading reports a row of one cell that may not be data.
func (r *Row) FailAsHeading() {
	t, i, continued := r.table, r.first(), ""
	if j := slices.IndexFunc(t.Columns, func(c *Column) bool { return c.index != i && c.used && c.Mark == "" }); j >= 0 {
		continued = "if its blanks mean as above write " + t.FillDownLine(t.Columns[j]) + ", "
	}
	r.failAt(i, "%s stands alone in its row, and may be a heading or a remark that bears on other rows: if it is a %s fill in another cell or write as_written: true, "+
		"%sor if the other rows hold without it give the file skip: [%[1]s]", Quote(r.text(i)), t.Noun, continued)
}

// FillDownLine returns the line that makes a column's blanks mean as above. It also names the columns that are blank only together with that one.
func (t *Table) FillDownLine(c *Column) string {
	if c.fillDownLine == "" {
		var headers []string
		for _, other := range t.Columns {
			hasBlank := slices.ContainsFunc(t.sample, func(r *Row) bool { return !r.IsFilled(other) })
			hasOwnBlank := slices.ContainsFunc(t.sample, func(r *Row) bool { return !r.IsFilled(other) && r.IsFilled(c) })
			if other == c || other.fillsDown || c.used && hasBlank && !hasOwnBlank {
				headers = append(headers, other.Header)
			}
		}
		c.fillDownLine = "fill_down: " + quoteAll(headers)
	}
	return c.fillDownLine
}

// below yields the rows under the header, and the comments above it.
func (t *Table) below() iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		for r := range t.rows {
			if r.table = t; (r.line > t.top[t.header].line || r.isComment()) && !yield(r) {
				return
			}
		}
	}
}

// Rows yields the rows of data, and reports those that may or may not be such.
func (t *Table) Rows() iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		above := map[*Column]string{}
		for r := range t.below() {
			if len(t.mistakes) > maxMistakes || len(t.Columns) == 0 {
				return
			}
			if t.isAside(r) {
				t.checkAside(r)
				continue
			}
			// A dropped row still stands above the next.
			for _, c := range t.Columns {
				if own := r.cell(c.index); c.fillsDown && (own.text != "" || own.struck) {
					above[c] = own.text
				}
			}
			if !t.isData(r) {
				continue
			}
			t.checkCells(r)
			for _, c := range t.Columns {
				if c.fillsDown && c.index >= 0 {
					r.cells = append(r.cells, make([]cell, max(0, c.index+1-len(r.cells)))...)
					r.cells[c.index].text = above[c]
				}
			}
			if !yield(r) {
				return
			}
		}
	}
}

const counted = `(?:rows?|records?|entries|items?|accounts?|subscribers?|users?|customers?|channels?|games?|events?|rules?|count)`

var total = regexp.MustCompile(`(?i)^(?:(?:(?:grand |sub[- ]?)?totals?|number|sum|summe|gesamt|count)(?: (?:number )?(?:of )?` + counted + `)?(?: ?[:=(].*)?` +
	`|(?:total )?\(?\d+ ` + counted + `\)?(?: total)?|` + counted + ` (?:total|count)\b.*)$`)

func (r *Row) isComment() bool {
	rest := strings.TrimLeft(r.text(0), "#")
	isHashed := len(rest) < len(r.text(0)) && (strings.HasPrefix(rest, " ") || rest == "" && r.filled() == 1)
	return isHashed || strings.HasPrefix(r.text(0), "```") && r.filled() == 1
}

// skipsRow reports whether the layout lists the row's first cell, and not as the header of a column.
func (t *Table) skipsRow(r *Row) bool {
	if len(t.skipped) == 0 {
		return false
	}
	first := Loosen(r.text(r.first()))
	return t.skipped[first] && !slices.ContainsFunc(t.all, func(c *Column) bool { return Loosen(c.Header) == first })
}

// isAside holds for a row that is surely no data: empty, a comment, skipped, the header again, a total or a stamp.
func (t *Table) isAside(r *Row) bool {
	i := r.first()
	if i < 0 || r.isComment() || t.skipsRow(r) || slices.EqualFunc(r.cells, t.top[t.header].cells, func(a, b cell) bool { return a.text == b.text }) {
		return true
	}
	label := r.text(i)
	// This spares the patterns a million ids such as cust-17.
	if isCode(label) {
		return false
	}
	onlyFigures := !slices.ContainsFunc(r.cells[i+1:], func(c cell) bool { return !c.merged && !isFigure(c.text) })
	isLabelled := strings.HasSuffix(label, ":") && r.filled() == 2
	hasID := t.Find(t.Required) != nil && t.Find(t.Required).index > i && r.text(t.Find(t.Required).index) != "" && !isLabelled
	return onlyFigures && total.MatchString(label) || (onlyFigures || isLabelled) && !hasID && stamp.MatchString(label)
}

func isCode(text string) bool {
	return strings.ContainsAny(text, digits) && !strings.ContainsAny(text, " :=")
}

func isFigure(text string) bool {
	return text == "" || text == notCalculated || strings.IndexByte(digits+"$=-", text[0]) >= 0
}

// isData reports a row that cannot be read as data, unless it has nothing in the columns that are read.
func (t *Table) isData(r *Row) bool {
	i := r.first()
	first := r.text(i)
	leading := cmp.Or(t.Find(t.Required), t.Columns[0])
	switch {
	case r.cell(leading.index).struck && t.Struck == Drop, r.hidden && t.Hidden == Drop:
	case r.unclosed:
		r.failAt(0, `a quote in this row is not closed, or text follows it: put quotes round the whole cell, and write "" for a quote inside it`)
	case i == 0 && t.all[0].Key != "" && first[0] == '#' && !formulaError.MatchString(first) && !r.AsWritten(t.all[0]):
		r.failAt(0, `%s may be a comment or a value: start a comment with "# ", or a value with an apostrophe`, Quote(first))
	case t.isOtherHeader(r):
		r.failAt(i, "this row looks like another header: delete it, or put the rows below it in a file of their own")
	case r.IsAlone() && !t.AsWritten && t.mayBeHeading(r, i):
		r.FailAsHeading()
	default:
		holds := func(c *Column) bool { return r.IsFilled(c) && !t.isSum(r, c) }
		return t.isWhole(r) && slices.ContainsFunc(t.Columns, holds)
	}
	return false
}

// isSum holds for a figure under marks, in a row that has no id.
func (t *Table) isSum(r *Row, c *Column) bool {
	return c.Mark != "" && t.Required != "" && r.text(t.Find(t.Required).index) == "" && isFigure(r.text(c.index))
}

// mayBeHeading is for a row that has only the cell i.
func (t *Table) mayBeHeading(r *Row, i int) bool {
	if r.cell(i+1).merged && i+1 < len(t.all) && t.all[i+1].Header != "" {
		return true
	}
	if i >= len(t.all) || t.all[i].Key == "" {
		return i == 0 && !isCode(r.text(0))
	}
	continues := slices.ContainsFunc(t.all[:i], func(c *Column) bool { return c.fillsDown })
	hasGap := len(t.Columns) == 1 || slices.ContainsFunc(t.Columns, func(c *Column) bool { return c.index != i && c.usual == "" && !c.fillsDown })
	hadMore := slices.ContainsFunc(r.cells, func(c cell) bool { return c.struck })
	// A heading among zips is refused as no zip.
	return hasGap && !continues && !hadMore && t.all[i].form != CodeList && !r.AsWritten(t.all[i])
}

// isOtherHeader needs a name of the header itself, since an account may well be "user" with the password "password".
func (t *Table) isOtherHeader(r *Row) bool {
	name := t.Columns[0].Header
	if name == "" || !slices.ContainsFunc(r.cells, func(c cell) bool { return strings.EqualFold(c.text, name) }) {
		return false
	}
	fit := t.fitOf(r)
	return fit.known == fit.filled && fit.known > 1 && !t.AsWritten
}

// isWhole reports a cell under no header. The cells before it have probably slipped, and their mistakes would mislead.
func (t *Table) isWhole(r *Row) bool {
	for i := range r.cells {
		text := r.text(i)
		isNamed := i < len(t.all) && (t.all[i].Header != "" || t.all[i].Key != "" || t.all[i].skipped)
		isRowNumber := i == 0 && strings.Trim(text, digits) == ""
		if text == "" || isNamed || isRowNumber || t.skipped[Loosen(placeName(i))] {
			continue
		}
		fix := "name the column"
		if t.separator != "" {
			fix += ", put quotes round a cell that holds " + Quote(t.separator)
		}
		r.failAt(i, "this cell stands under no header: %s, or if it is only a note give the file skip: [%s]", fix, placeName(i))
		return false
	}
	return true
}

const struckMistake = "this text is struck through, and may be meant as deleted: to leave it out write struck: drop, or to count it give the file struck: keep"

// checkCells reports what a row's cells leave uncertain, whatever they hold.
func (t *Table) checkCells(r *Row) {
	if r.hidden {
		r.failAt(-1, "this row is hidden or filtered out, and may be meant as deleted: to leave it out write hidden: drop, or to count it give the file hidden: keep")
	}
	struck := false
	for i, c := range t.all[:min(len(t.all), len(r.cells))] {
		own := &r.cells[i]
		// Two stray quotes pair up into valid CSV, and hide the rows between them.
		if lines := strings.Count(own.text, "\n"); lines > 0 && t.separator != "" && len(t.all) > 2 && !c.IsList() &&
			strings.Count(own.text, t.separator) >= lines*(len(t.all)-1) && !t.AsWritten {
			r.failAt(i, `this quote seems to run on over whole rows: end the cell with ", or if all this is one cell give the file as_written: true`)
		}
		switch {
		case c.Key == "" || own.text == "":
		case own.struck && !struck:
			struck = true
			r.failAt(i, struckMistake)
		case !own.merged || c.Mark != "" && t.all[i-1].Mark != "":
		case c.Key == t.all[i-1].Key && c.Mark == "":
			own.text = ""
		default:
			r.Fail(c, "%s is merged over this column and the one before, and may be meant for one or for both: unmerge the cells, and give each its value", Quote(own.text))
		}
	}
}
