package sheet

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Table is a sheet whose header is understood. Its user reads every row that Next gives, and takes those
// that Accept then allows:
//
//	for t.Next() {
//		name := t.Text(i) // and so on, with t.Fail for what is wrong
//		if t.Accept() { … }
//	}
type Table struct {
	Columns []Column

	vocabulary
	sheet  Sheet
	layout Layout
	report func(Problem) (more bool)

	header mark
	// width counts the cells of the header, and headed those that are not empty.
	width, headed int
	required      int // the required column, or -1
	places        map[Key]int
	mapped        map[string]mapping // by loosened header
	skippedRows   map[string]bool    // by loosened first cell: whether a row had it
	samples       [][]string
	zones         map[string]*time.Location
	// plain holds while the sheet has needed nothing but exact keys: see [Kind.KeepsFooters].
	plain bool

	row             row
	role            role
	faulty, stopped bool
}

// role is what a row seems to be. A title or a footer is read on trial: its mistakes only show that it is one.
type role int

const (
	title role = iota
	data
	footer
)

func newTable(s Sheet, kind *Kind, layout Layout, report func(Problem) bool) *Table {
	t := &Table{
		vocabulary: newVocabulary(kind), sheet: s, layout: layout, report: report,
		places: map[Key]int{}, mapped: map[string]mapping{}, skippedRows: map[string]bool{}, zones: map[string]*time.Location{},
	}
	t.readMappings()
	return t
}

// Read finds the header, and returns nil if no rows can be read under it. Problems go to report until that
// returns false.
func Read(s Sheet, kind *Kind, layout Layout, report func(Problem) (more bool)) *Table {
	t := newTable(s, kind, layout, report)
	header := t.findHeader()
	if header.known == 0 {
		t.say(Mistake, Position{1, 1}, "no header row: the first row must name the columns, such as %s", kind.Example)
		return nil
	}
	t.header, t.plain = header.mark, kind.KeepsFooters && layout.isEmpty() && header.separator != 0
	t.seekRows(&t.row)
	if t.row.problem != nil {
		t.tell(*t.row.problem)
		return nil
	}
	if group, found := t.groupHeader(); found {
		t.say(Mistake, s.position(group), "the header %.60q is merged over columns that differ in the next row, and a header is one row: "+
			"unmerge it, give each column its own name in this row, and delete any second row of names", group.text)
		return nil
	}
	if !t.nameColumns() {
		return nil
	}
	t.inferDateOrder()
	t.warnOfRoundedCodes()
	s.seek(mark{place{line: 1}, header.separator})
	return t
}

// Next moves to the next row that may hold data.
func (t *Table) Next() bool {
	for t.role == title && !t.stopped {
		if !t.sheet.scan(&t.row) || t.row.line >= t.header.line {
			t.seekRows(&t.row)
			t.role = data
			break
		}
		t.warnOfZoneInTitle()
		if filled := t.row.filled(); t.row.problem == nil && filled >= 2 && 2*filled > t.headed {
			// Sorting a sheet can put rows above its header.
			t.faulty = false
			if t.isWhole() {
				return true
			}
		}
	}
	for !t.stopped && t.sheet.scan(&t.row) {
		t.role, t.faulty = data, false
		if t.row.problem != nil {
			t.tell(*t.row.problem)
		} else if t.holdsData() {
			return true
		}
	}
	t.reportUnusedSkips()
	return false
}

// holdsData tells data from empty rows and comments, and from rows that would be misread as data, which it reports.
func (t *Table) holdsData() bool {
	i := t.row.first()
	if i < 0 {
		return false
	}
	first := t.row.cells[i]
	if first.text[0] == '#' && isComment(first.text) && t.row.filled() == 1 || t.skipsRow(first.text) {
		return false
	}
	if t.isFooter(i) {
		t.role, t.faulty = footer, !t.plain
	}
	switch {
	case t.repeatsHeader():
		t.failAt(first, "the header is repeated here: delete this row, or put the rows below it in a file of their own")
	case t.header.separator == 0:
		t.spreadMerged()
	case first.text[0] == '#' && i == 0 && !isFormulaError(first.text) && t.Columns[0].Key != "":
		t.failAt(first, `%.40q may be a comment or a value: start a comment with "# ", or a value with an apostrophe`, first.text)
	case len(t.row.cells) == 1 && strings.ContainsAny(first.text, ",;\t") && (!first.quoted || t.headed > 1):
		t.failAt(first, "the row is one cell, %.40q: give it the header's columns, separated by %q", first.text, t.header.separator)
	}
	if !t.faulty && t.isWhole() {
		return true
	}
	return t.Accept()
}

// spreadMerged gives a text that is merged over columns of marks to each of them. Merged over columns of
// different keys it may be meant for one or for all, and is a mistake.
func (t *Table) spreadMerged() {
	cells, first := t.row.cells, 0
	for i := range min(len(cells), t.width) {
		switch own, covered := &t.Columns[first], &t.Columns[i]; {
		case !cells[i].covered:
			first = i
		case own.Mark != "" && covered.Mark != "":
			cells[i].text = cells[first].text
		case covered.Key != "" && (covered.Key != own.Key || covered.Mark != own.Mark):
			t.failAt(cells[first], "%.40q is merged over the columns %.60q and %.60q, and may be meant for one or for both: "+
				"unmerge the cells, and give each its own value", cells[first].text, own.Header, covered.Header)
			return
		}
	}
}

func (t *Table) repeatsHeader() bool {
	cells, same := t.row.cells, 0
	for same < min(len(cells), t.width) && strings.EqualFold(cells[same].text, t.Columns[same].Header) {
		same++
	}
	// An account may well be "user" with the password "password".
	if same == t.width && t.headed > 2 {
		return true
	}
	required := string(t.Required)
	if required == "" || !slices.ContainsFunc(cells, func(c cell) bool { return len(c.text) == len(required) && strings.EqualFold(c.text, required) }) {
		return false
	}
	// "id" is also a language code and a state.
	g := t.judge(t.header)
	return g.exact == g.filled
}

// isWhole reports whether every filled cell stands under a header. The cells before a stray one have
// probably slipped too, so that their mistakes would only mislead.
func (t *Table) isWhole() bool {
	for i := range t.row.cells {
		switch c := &t.row.cells[i]; {
		case c.text == "" || i < t.width && (t.Columns[i].Header != "" || t.Columns[i].skipped):
			continue
		case t.header.separator == 0:
			t.failAt(*c, "%.40q stands in a column that has no header: name the column, or empty the cell", c.text)
		case i >= t.width:
			t.failAt(*c, "the row has more cells than the header, from %.40q: put quotes round a cell that holds %q, or name the column", c.text, t.header.separator)
		default:
			t.failAt(*c, "%.40q stands in a column that has no header: name the column, or put quotes round a cell that holds %q", c.text, t.header.separator)
		}
		return false
	}
	return true
}

// Accept reports whether the row, now that it is read, is data with no mistake.
func (t *Table) Accept() bool {
	if t.role == data {
		return !t.faulty && !t.stopped
	}
	first := t.row.cells[t.row.first()]
	at := t.sheet.position(first)
	switch {
	case t.role == footer && t.faulty:
		t.plain = false
		t.say(PassedOver, at, "the row %.60q looks like a total or a remark, and is passed over: delete it, or list it under skip", first.text)
	case t.role == footer:
		t.say(Doubtful, at, "the row %.60q looks like a total or a remark, and is read as a %s: if it is none, delete it, or list it under skip", first.text, t.Noun)
		return !t.stopped
	case !t.faulty:
		t.checkTitle(first.text)
	}
	return false
}

// checkTitle reports a row above the header that could be read as data.
func (t *Table) checkTitle(name string) {
	isPhrase := false
	if t.required >= 0 {
		name = t.Text(t.required)
		isPhrase = t.Columns[t.required].form == Code && strings.Contains(name, " ")
	}
	if !isPhrase && !strings.HasSuffix(name, ":") && !t.skipsRow(t.row.cells[t.row.first()].text) {
		t.say(Mistake, Position{t.row.line, 1}, "this row looks like %s %.60q, but stands above the header on line %d: "+
			`move the header up, or start the row with "# " if it is a title`, t.Noun, name, t.header.line)
	}
}

// Line returns the line on which the row starts.
func (t *Table) Line() int { return t.row.line }

// At returns the position of the row's cell in a column, or else of the row.
func (t *Table) At(column int) Position {
	if column < 0 || column >= min(len(t.row.cells), t.width) {
		return Position{t.row.line, 1}
	}
	return t.sheet.position(t.row.cells[column])
}

// Fail reports a mistake in the row's cell in a column.
func (t *Table) Fail(column int, err error) {
	t.faulty = true
	if t.role == data {
		t.say(Mistake, t.At(column), "%.60s: %v", t.Columns[column].Key, err)
	}
}

func (t *Table) failAt(c cell, format string, args ...any) {
	t.faulty = true
	if t.role == data {
		t.say(Mistake, t.sheet.position(c), format, args...)
	}
}

// Doubt reports something that is read, and may not be what was meant.
func (t *Table) Doubt(at Position, message string) { t.say(Doubtful, at, "%s", message) }

// Extended notes that a cell was read in a way that a plain sheet does not have: see [Kind.KeepsFooters].
func (t *Table) Extended() {
	if t.role == data {
		t.plain = false
	} else {
		t.faulty = t.faulty || t.plain
	}
}

func (t *Table) say(severity Severity, at Position, format string, args ...any) {
	t.tell(Problem{Position: at, Severity: severity, Message: fmt.Sprintf(format, args...)})
}

func (t *Table) tell(p Problem) { t.stopped = t.stopped || !t.report(p) }

func quote(name string) string { return strconv.Quote(text.Clip(name, 60)) }
