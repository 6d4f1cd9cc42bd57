package sheet

import (
	"fmt"
	"slices"
	"strings"
)

// Column is a column of a table.
type Column struct {
	// Key is empty for a column that is not read.
	Key Key
	// Header is empty for a column that has none, and for one that only a default supplies.
	Header string
	// Mark is the item that a marked cell adds to the list, in a column of marks.
	Mark string
	// Guessed says that the header is only a fallback for the key.
	Guessed bool
	Position

	form    Form
	skipped bool
	values  map[string]string // by folded word
	usual   string            // the text of an empty cell
}

// IsList reports whether the column's cells hold lists.
func (c *Column) IsList() bool { return c.form.isList() }

// sampledRows is how many rows are looked at to tell what a column holds.
const sampledRows = 10_000

// nameColumns gives each cell of the header, which was read last, its key. It reports whether rows can be read.
func (t *Table) nameColumns() bool {
	t.width = len(t.row.cells)
	t.Columns = make([]Column, t.width)
	for i, c := range t.row.cells {
		if c.text != "" {
			t.Columns[i] = Column{Header: c.text, Position: t.sheet.position(c)}
			t.headed++
		}
	}
	t.applySkip()
	var unknown []int
	for i, c := range t.Columns {
		if c.Header == "" || c.skipped {
			continue
		}
		if !t.nameKnown(i) {
			unknown = append(unknown, i)
		}
	}
	t.applyFallbacks()
	for _, i := range unknown {
		if t.Columns[i].Key == "" && !t.stopped {
			t.nameUnknown(i)
		}
	}
	t.applyLayout()
	t.required = t.Find(t.Required)
	if t.Required != "" && t.required < 0 {
		t.say(Mistake, Position{t.header.line, 1}, "the header has no %s column: every %s needs one, so add it, or say which it is with columns: {HEADER: %[1]s}", t.Required, t.Noun)
		return false
	}
	return true
}

// nameKnown deals with a header that is mapped or surely means a key, and reports false for any other.
func (t *Table) nameKnown(i int) bool {
	c := &t.Columns[i]
	key, how := t.meaning(c.Header)
	t.plain = t.plain && how == byKey
	m, isMapped := t.mapped[loosen(c.Header)]
	switch f := t.keys[loosen(c.Header)]; {
	case m.mark != "":
		c.Key, c.Mark = key, m.mark
	case !isMapped && f != nil && f.Ambiguity != "":
		t.say(Mistake, c.Position, "the column %.60q %s", c.Header, f.Ambiguity)
	// "Tier 1" may head a list of packages, or the marks of one.
	case how <= byFallback, how == byHeader && !isMapped && t.isMarked(i):
		return false
	default:
		c.skipped = !t.assign(i, key)
	}
	return true
}

// assign reports false, and a mistake, if another column has the key.
func (t *Table) assign(i int, key Key) bool {
	c := &t.Columns[i]
	first, repeated := t.places[key]
	switch form := t.formOf(key); {
	case repeated && loosen(t.Columns[first].Header) == loosen(c.Header):
		t.say(Mistake, c.Position, "column %.60q is repeated (columns %d and %d): keep one", key, first+1, i+1)
	case repeated && !form.isList():
		t.say(Mistake, c.Position, "the columns %.60q and %.60q both mean %.60s: map one with columns, or list it under skip", t.Columns[first].Header, c.Header, key)
	default:
		c.Key, c.form = key, form
		if !repeated {
			t.places[key] = i
		}
		return true
	}
	return false
}

func (t *Table) applyFallbacks() {
	for _, f := range t.Fields {
		for _, fallback := range f.Fallbacks {
			if t.Find(f.Key) >= 0 {
				break
			}
			loose := loosen(fallback)
			i := slices.IndexFunc(t.Columns, func(c Column) bool { return !c.skipped && loosen(c.Header) == loose })
			if _, mapped := t.mapped[loose]; i < 0 || mapped || t.Columns[i].Key != "" && f.Key != t.Required {
				continue
			}
			if f.Form == Name && len(t.sample(i)) > 0 && !slices.ContainsFunc(t.sample(i), hasLetter) {
				continue
			}
			// With no column of ids, that of user names serves.
			delete(t.places, t.Columns[i].Key)
			t.Columns[i].Guessed = t.assign(i, f.Key)
		}
	}
}

// nameUnknown deals with a header that means no key.
func (t *Table) nameUnknown(i int) {
	c := &t.Columns[i]
	near, unrelated := t.misspelt(c.Header), t.isUnrelated(c.Header)
	defined := t.Marked != "" && t.knows(t.Marked, Tidy(c.Header))
	if defined || !unrelated && (near == "" || near == t.Marked) && t.isMarked(i) {
		c.Key, c.Mark = t.Marked, Tidy(c.Header)
		return
	}
	if near == "" {
		near = t.worded(c.Header)
	}
	for _, f := range t.Fields {
		if near == "" && f.Typical != nil && t.Find(f.Key) < 0 && slices.ContainsFunc(t.sample(i), f.Typical) {
			near = f.Key
		}
	}
	problem := Problem{Position: c.Position, UnknownColumn: c.Header}
	if near != "" && !unrelated {
		problem.Message = fmt.Sprintf("unknown column %.60q (did you mean %q?): rename it, map it with columns: {%.60[1]q: %[2]s}, or list it under skip", c.Header, near)
	} else {
		problem.Severity = PassedOver
		problem.Message = fmt.Sprintf("the column %.60q is passed over: map it with columns, or list it under skip", c.Header)
	}
	t.tell(problem)
}

// isMarked reports whether a column may be one of marks, and its cells are mostly such.
func (t *Table) isMarked(i int) bool {
	header := t.Columns[i].Header
	if !t.DefinesMarked && !t.knows(t.Marked, Tidy(header)) {
		return false
	}
	key, _ := t.find(header)
	if key != "" && key != t.Marked {
		return false
	}
	values, marks := t.valuesFor(&Column{Key: t.Marked, Header: header}), 0
	for _, value := range t.sample(i) {
		if _, err := ReadFlag(translate(values, value)); err == nil {
			marks++
		}
	}
	return 2*marks > len(t.sample(i)) || len(t.sample(i)) == 0 && key == "" && t.worded(header) == ""
}

// warnOfRoundedCodes spots long numbers that were saved with the zeros that a spreadsheet shows for their last
// digits. One such code may be right, so it takes a column that has no other.
func (t *Table) warnOfRoundedCodes() {
	const fewest = 3
	isExact := func(code string) bool {
		return len(code) <= keptDigits || strings.Trim(code, digits) != "" || strings.Trim(code[keptDigits:], "0") != ""
	}
	for i, c := range t.Columns[:t.width] {
		if c.form == Code && len(t.sample(i)) >= fewest && !slices.ContainsFunc(t.sample(i), isExact) {
			t.say(Doubtful, c.Position, "the numbers under %.60q have only zeros after their 15th digit, as when a spreadsheet has rounded them: "+
				"if so, format the column as text and enter them again", c.Header)
		}
	}
}

// sample returns the filled cells of a column's first rows.
func (t *Table) sample(i int) []string {
	const mostCells = 1_000_000
	if t.samples == nil {
		t.samples = make([][]string, t.width)
		var r row
		t.seekRows(&r)
		for rows, cells := 0, 0; rows < sampledRows && cells < mostCells && t.sheet.scan(&r); rows++ {
			cells += len(r.cells)
			if r.problem != nil || r.filled() < min(2, t.headed) || isTotal(&r) {
				continue
			}
			for j, c := range r.cells[:min(len(r.cells), t.width)] {
				if value, _ := readValue(c.text); value != "" {
					t.samples[j] = append(t.samples[j], value)
				}
			}
		}
	}
	return t.samples[i]
}

// seekRows makes the row below the header the next.
func (t *Table) seekRows(buffer *row) {
	t.sheet.seek(t.header)
	t.sheet.scan(buffer)
}

// Find returns the index of the first column that has a key and is not one of marks, or -1.
func (t *Table) Find(key Key) int {
	if i, found := t.places[key]; found {
		return i
	}
	return -1
}

func (t *Table) knows(key Key, name string) bool {
	return t.layout.Known != nil && t.layout.Known(key, name)
}
