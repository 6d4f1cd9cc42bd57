package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Table is a tab whose header is understood.
type Table struct {
	// Columns are those that are read. Those that only a default supplies come last.
	Columns []*Column
	// Harmless are those that are passed over without being listed under skip.
	Harmless []*Column

	*file
	tab
	separator string // empty in a workbook
	// top has the first rows that hold something. The last row of the header is top[header].
	top    []*Row
	header int
	fit    fit
	// all has a column for each cell of the header, of which headed are filled.
	all    []*Column
	headed int
	byKey  map[Key]*Column
	// sample has the first rows of data, which show how the sheet writes its marks and times.
	sample []*Row
	habits timeHabits
}

// Column is a column of a table.
type Column struct {
	Key    Key
	Header string
	// Mark is the item that a marked cell adds to the list, in a column of marks.
	Mark string
	// Mapped says that the layout gives the key, and Fallback that the header is only a fallback for it.
	Mapped, Fallback bool
	Position

	index                    int
	form                     Form
	skipped, fillsDown, used bool
	values                   map[string]string // by word in lower case
	usual                    string            // the text of an empty cell
	fillDownLine             string
	marks                    markHabits
}

// IsList reports whether the column's cells hold lists.
func (c *Column) IsList() bool { return c.form == List || c.form == CodeList }

// IsUsed reports whether a column, which may be nil, has a filled cell.
func (c *Column) IsUsed() bool { return c != nil && c.used }

const (
	sampledRows = 20_000
	maxColumns  = 16_384 // as in a spreadsheet
)

// Find returns the first column that has a key and is not one of marks, or nil.
func (t *Table) Find(key Key) *Column { return t.byKey[key] }

// Fail reports a mistake in the header of a column, or with nil in the header as a whole.
func (t *Table) Fail(c *Column, format string, args ...any) {
	c = cmp.Or(c, &Column{index: -1, Position: t.top[t.header].at(-1)})
	t.report(c.Position, c.index, format, args...)
}

// prepare gives each column its meaning, and reports whether rows can be read.
func (t *Table) prepare() bool {
	if t.fit.known == 0 || len(t.top[t.header].cells) > maxColumns {
		t.report(Position{t.name, 1, 1}, -1, "no row is a header of known names, such as %s: add one, or say what its names mean with columns", t.Example)
		return false
	}
	header, titles := t.headerCells()
	t.byKey, t.headed = map[Key]*Column{}, header.filled()
	for i, c := range header.cells {
		name := Tidy(header.text(i))
		dropped := c.struck && t.Struck == Drop || t.hiddenColumns[i] && t.Hidden == Drop
		t.all = append(t.all, &Column{Header: name, index: i, Position: header.at(i), skipped: dropped || t.skipped[Loosen(name)]})
		delete(t.skipped, "") // punctuation alone would match every column that has no header
	}
	for r := range t.below() {
		if len(t.sample) == sampledRows {
			break
		}
		if !t.isAside(r) {
			t.sample = append(t.sample, r)
		}
	}
	t.nameColumns()
	t.applyLayout()
	if t.Required != "" && t.Find(t.Required) == nil {
		t.Fail(nil, "the header has no %s column, which every %s needs: add one, or say which it is with columns: {HEADER: %[1]s}", t.Required, t.Noun)
		return false
	}
	t.surveyMarks()
	t.surveyTimes()
	for _, c := range t.Columns {
		t.checkColumn(c, header)
	}
	t.checkTabName()
	for _, title := range titles {
		t.checkTitle(title)
	}
	return true
}

func (t *Table) nameColumns() {
	var unnamed []*Column
	for _, c := range t.all {
		loose := Loosen(cmp.Or(c.Header, placeName(c.index)))
		name, mapped := t.mapped[loose]
		switch key := t.key(c.Header); {
		case c.skipped || c.Header == "" && !mapped:
		case mapped && t.isMarkKey(name):
			t.assign(c, t.Marked, Trim(name[len(t.Marked)+1:]))
		case mapped:
			c.Mapped = true
			t.assign(c, t.keyNamed(name, "columns"), "")
		case t.ambiguous[loose] != "":
			t.Fail(c, t.ambiguous[loose], Quote(c.Header))
		// "Tier 1" may head a list of packages, or the marks of one.
		case key == "" || key == t.Marked && t.holdsMarks(c):
			unnamed = append(unnamed, c)
		default:
			t.assign(c, key, "")
		}
	}
	t.applyFallbacks()
	for _, c := range unnamed {
		defined := t.Marked != "" && t.Known(t.Marked, c.Header)
		switch {
		case c.Key != "" || c.skipped:
		case t.harmless[Loosen(c.Header)] && !defined:
			t.Harmless = append(t.Harmless, c)
		case defined || t.holdsMarks(c):
			t.assign(c, t.Marked, c.Header)
		default:
			t.failUnknown(c)
		}
	}
	t.Columns = slices.DeleteFunc(slices.Clone(t.all), func(c *Column) bool { return c.Key == "" })
}

// placeName stands for the header of a column that has none.
func placeName(index int) string { return fmt.Sprint("column ", index+1) }

// assign reports a column that has the meaning of another.
func (t *Table) assign(c *Column, key Key, mark string) {
	if field := t.headers[Loosen(string(key))]; field != nil {
		c.form = field.Form
	}
	slot := key
	if mark != "" {
		slot, c.form = key+"."+Key(strings.ToLower(mark)), Flag
	}
	switch first := t.byKey[slot]; {
	case key == "":
	case first != nil && Loosen(first.Header) == Loosen(c.Header):
		t.Fail(c, "the column %s is repeated (columns %d and %d): keep one", Quote(c.Header), first.index+1, c.index+1)
	case first != nil && !c.IsList():
		t.Fail(c, "the columns %s and %s both mean %s: delete one, or to keep the first give the file skip: [%[2]s]", Quote(first.Header), Quote(c.Header), key)
	default:
		c.Key, c.Mark, t.byKey[slot] = key, mark, cmp.Or(first, c)
	}
}

func (t *Table) applyFallbacks() {
	for _, field := range t.Fields {
		for fallback := range strings.SplitSeq(field.Fallbacks, ", ") {
			i := slices.IndexFunc(t.all, func(c *Column) bool {
				rest, _ := cutZone(c.Header)
				return !c.skipped && !c.Mapped && c.Header != "" && Loosen(rest) == Loosen(fallback) && (c.Key == "" || field.Key == t.Required)
			})
			if i < 0 || t.Find(field.Key) != nil {
				continue
			}
			c := t.all[i]
			if field.Fits != nil && 2*len(slices.DeleteFunc(t.cellsOf(c), field.Fits)) > len(t.cellsOf(c)) {
				c.skipped = field.Key == t.Required // numbers under Channel
				continue
			}
			// With no column of ids, that of user names serves.
			delete(t.byKey, c.Key)
			t.assign(c, field.Key, "")
			c.Fallback = true
		}
	}
}

func (t *Table) failUnknown(c *Column) {
	if near := t.nearestKey(c.Header); near != "" {
		t.Fail(c, "unknown column %s: if no decision depends on it write skip: [%[1]s], or if it means %s give the file columns: {%[1]s: %[2]s}", Quote(c.Header), near)
		return
	}
	t.Fail(c, "unknown column %s: "+t.Unknown+", for another meaning write columns: {%[1]s: KEY}, or if no decision depends on it give the file skip: [%[1]s]",
		Quote(c.Header), Quote(append(t.cellsOf(c), "x")[0]))
}

// nearestKey returns the key of a header that is a slip of the hand away, or nothing.
func (t *Table) nearestKey(header string) (nearest Key) {
	typed := Loosen(text.Clip(header, 100))
	limit := min(len(typed)/4+1, 2+len(typed)/8)
	for _, known := range slices.Sorted(maps.Keys(t.headers)) {
		if d := text.Distance([]rune(typed), []rune(known), limit); d < limit && known[0] == typed[0] {
			nearest, limit = t.headers[known].Key, d
		}
	}
	return nearest
}

// keyNamed reads a key that the layout names under a setting.
func (t *Table) keyNamed(name, setting string) Key {
	key := t.key(name)
	if key == "" {
		keys := make([]string, len(t.Fields))
		for i, field := range t.Fields {
			keys[i] = string(field.Key)
		}
		t.report(Position{}, -1, "%s: %s is no key and no header of this sheet: use one of %s", setting, Quote(name), strings.Join(keys, ", "))
	}
	return key
}

// applyLayout gives the columns their defaults, values and filling, and adds those that only a default supplies.
func (t *Table) applyLayout() {
	for _, loose := range slices.Sorted(maps.Keys(t.mapped)) {
		if !slices.ContainsFunc(t.all, func(c *Column) bool { return Loosen(cmp.Or(c.Header, placeName(c.index))) == loose }) {
			t.Fail(nil, "the header has no column %s: take it out of columns", Quote(loose))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.Defaults)) {
		found := t.called(name, "defaults")
		if key := t.key(name); key != "" && (len(found) == 0 || found[0].Mark != "" && t.Find(key) == nil) {
			found = []*Column{{index: -1}}
			t.assign(found[0], key, "")
			t.Columns = append(t.Columns, found[0])
		}
		if len(found) > 0 {
			cmp.Or(t.Find(t.key(name)), found[0]).usual = t.Defaults[name]
		}
	}
	for _, name := range t.FillDown {
		for _, c := range t.called(name, "fill_down") {
			c.fillsDown = true
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.Values)) {
		t.called(name, "values")
	}
	for _, c := range t.Columns {
		c.values = t.valuesOf(c.Header, c.Key)
		c.used = slices.ContainsFunc(t.sample, func(r *Row) bool { return r.IsFilled(c) })
	}
}

// called returns the columns that a setting means by a header or a key.
func (t *Table) called(name, setting string) (found []*Column) {
	for _, c := range t.Columns {
		if isCalled(c.Header, c.Key, name) {
			found = append(found, c)
		}
	}
	if found == nil && t.key(name) == "" && !slices.ContainsFunc(t.all, func(c *Column) bool { return isCalled(c.Header, "", name) }) {
		t.keyNamed(name, setting)
	}
	return found
}

func isCalled(header string, key Key, name string) bool {
	return Loosen(name) != "" && (Loosen(name) == Loosen(header) || Loosen(name) == Loosen(string(key)))
}

func (t *Table) valuesOf(header string, key Key) map[string]string {
	values := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(t.Values)) {
		for theirs, ours := range t.Values[name] {
			if isCalled(header, key, name) {
				values[strings.ToLower(Trim(theirs))] = ours
			}
		}
	}
	return values
}

// cellsOf returns the filled cells that the sample has in a column, in our words. A lone cell may be a heading.
func (t *Table) cellsOf(c *Column) (cells []string) {
	values := t.valuesOf(c.Header, cmp.Or(c.Key, t.Marked))
	for _, r := range t.sample {
		if word := r.cell(c.index).text; word != "" && !r.IsAlone() {
			cells = append(cells, cmp.Or(values[strings.ToLower(word)], word))
		}
	}
	return cells
}

// checkColumn reports what makes a whole column doubtful.
func (t *Table) checkColumn(c *Column, header *Row) {
	const keptDigits = 15
	isExact := func(code string) bool {
		return len(code) <= keptDigits || strings.Trim(code, digits) != "" || strings.Trim(code[keptDigits:], "0") != ""
	}
	switch {
	case t.hiddenColumns[c.index]:
		t.Fail(c, "the column %s is hidden, and may be meant as deleted: to leave it out write hidden: drop, or to count it give the file hidden: keep", Quote(c.Header))
	case header.cell(c.index).struck:
		header.failAt(c.index, struckMistake)
	// One such code may be right, so it takes a column that has no other.
	case c.form == Code && !t.AsWritten && len(t.cellsOf(c)) > 1 && !slices.ContainsFunc(t.cellsOf(c), isExact):
		t.Fail(c, "the numbers under %s have only zeros after their 15th digit, as when a spreadsheet has rounded them: "+
			"format the column as text and enter them again, or if they are exact give the file as_written: true", Quote(c.Header))
	}
}
