package sheet

import (
	"regexp"
	"slices"
	"strings"
)

// headerRows is how far down a header is looked for.
const headerRows = 1000

// fit is how well a row serves as the header.
type fit struct {
	hasRequired   bool
	known, filled int
}

func (a fit) beats(b fit) bool {
	if a.hasRequired != b.hasRequired {
		return a.hasRequired
	}
	return a.known > b.known || a.known == b.known && a.known > 0 && a.filled > b.filled
}

// newTable takes the first row that names the most columns. A wrong choice cannot pass, since every column
// and every row above it must then be accounted for.
func (f *file) newTable(source tab) *Table {
	t := &Table{file: f, tab: source}
	for r := range source.rows {
		if r.table = t; len(t.top) == headerRows {
			break
		}
		if r.filled() == 0 || r.isComment() {
			continue
		}
		if fit := f.fitOf(r); fit.beats(t.fit) {
			t.fit, t.header = fit, len(t.top)
		}
		t.top = append(t.top, r)
	}
	return t
}

func (f *file) fitOf(r *Row) fit {
	fit, passed := fit{filled: r.filled()}, 0
	for _, c := range r.cells {
		if c.text == "" || c.merged {
			continue
		}
		loose := Loosen(c.text)
		if key := f.mayMean(c.text); key != "" {
			fit.known++
			fit.hasRequired = fit.hasRequired || f.Required == "" || key == f.Required || f.fallbacks[loose] != nil && f.fallbacks[loose].Key == f.Required
		} else if f.harmless[loose] || f.skipped[loose] {
			passed++
		}
	}
	if fit.known > 0 {
		fit.known += passed
	}
	return fit
}

// headerCells joins a header of two rows, such as Packages above Basic and Gold, and returns the rows above it.
func (t *Table) headerCells() (header *Row, titles []*Row) {
	upper, lower := t.header, t.header
	if t.header+1 < len(t.top) && continuesHeader(t.top[upper], t.top[lower+1]) {
		lower++
	} else if t.header > 0 && t.groupsHeader(t.top[upper-1], t.top[lower]) {
		upper--
	}
	t.header, header = lower, t.top[lower]
	if upper == lower {
		return header, t.top[:upper]
	}
	joined := *header
	joined.cells = make([]cell, max(len(header.cells), len(t.top[upper].cells)))
	copy(joined.cells, header.cells)
	group := ""
	for i := range joined.cells {
		above, name := t.top[upper].text(i), &joined.cells[i].text
		switch {
		case above != "" && (*name == "" || *name == above):
			*name, group = above, ""
		case above != "":
			group = above
		}
		if *name != "" && group != "" && !t.isPlainGroup(group) {
			*name = group + " " + *name
		}
	}
	return &joined, t.top[:upper]
}

// continuesHeader holds for a row that has nothing under the header's first name, nor under any other that
// stands for one column, and has something where the header has no name.
func continuesHeader(header, below *Row) bool {
	spans := false
	for i := header.first(); i < len(below.cells); i++ {
		switch own := below.text(i) != "" && below.text(i) != header.text(i); {
		case own && header.text(i) == "":
			spans = true
		case own && header.text(i+1) != "", own && i == header.first() && !header.cell(i+1).merged:
			return false
		}
	}
	return spans && below.line == header.line+1
}

// groupsHeader holds for a row just above the header that has a word of its own over a later column.
func (t *Table) groupsHeader(above, header *Row) bool {
	for i := header.first() + 1; i < len(above.cells) && above.line == header.line-1; i++ {
		group := above.text(i)
		isLoneWord := above.filled() == 1 && strings.Count(group, " ") < 2 && !stamp.MatchString(group)
		if Loosen(group) != "" && header.text(i) != "" && (isLoneWord || t.isPlainGroup(group) || t.key(group+" "+header.text(i)) != "") {
			return !t.skipsRow(above)
		}
	}
	return false
}

// isPlainGroup holds for a group that leaves the meaning of the names below it alone, as Except would not.
func (t *Table) isPlainGroup(group string) bool {
	loose := Loosen(group)
	return t.Marked != "" && t.key(group) == t.Marked || strings.HasSuffix(loose, "info") || strings.HasSuffix(loose, "details")
}

var (
	// stamp is a remark that says nothing of the rows.
	stamp = regexp.MustCompile(`(?i)^(?:(?:report )?(?:generated|exported|printed|downloaded|prepared|created|(?:last )?(?:updated|modified))(?:[ :]|$)` +
		`|as of |all times |end of (?:report|file|list|data)|confidential\b|copyright |©|page \d|source ?:|[-=_*]{3,}$` +
		`|(?:(?:legend|key): ?)?[xy✓✔•●] ?= ?(?:included|available|yes)$)`)
	legend = regexp.MustCompile(`(?i)^(?:(?:legend|key) ?:|\S{1,6} = \pL|\S=\pL)`)
)

// checkTitle reports a row above the header that may be more than a title.
func (t *Table) checkTitle(r *Row) {
	first := r.text(r.first())
	label, _, isLabel := strings.Cut(first, ":")
	field := t.headers[Loosen(string(t.mayMean(label)))]
	isMarked := slices.ContainsFunc(r.cells, func(c cell) bool { return markOf(c.text) > noMark })
	isPhrase := strings.Contains(first, " ") && 2*r.filled() <= t.headed && !isMarked
	switch {
	case t.skipsRow(r):
	case stamp.MatchString(first):
		t.checkZone(r)
	case legend.MatchString(first), t.speaksForRows(first), isLabel && field != nil && field.Form != Time && !field.Describes && t.Find(field.Key) == nil:
		r.failAt(r.first(), "the title %s may bear on the rows, and is not read: say the same with defaults or values, and give the file skip: [%[1]s]", Quote(first))
	case r.filled() > 1 && !strings.HasSuffix(first, ":") && !isPhrase:
		r.failAt(r.first(), "this row stands above the header on line %d, and may be a %s: move it down or, if it is a title, give the file skip: [%s]",
			t.top[t.header].line, t.Noun, Quote(first))
	default:
		t.checkZone(r)
	}
}

// speaksForRows holds for a text that names a package, a status or the like, for which the sheet has no column.
func (t *Table) speaksForRows(text string) bool {
	isUnread := func(key Key) bool {
		return !slices.ContainsFunc(t.Columns, func(c *Column) bool { return strings.HasPrefix(string(c.Key), string(key)) })
	}
	return t.Marked != "" && isUnread(t.Marked) && t.Known(t.Marked, strings.TrimSuffix(strings.ToLower(text), " package")) ||
		slices.ContainsFunc(t.Fields, func(f Field) bool { return f.Words != nil && isUnread(f.Key) && f.Words.MatchString(text) })
}

// checkTabName treats the name as a title that stands before the first row.
func (t *Table) checkTabName() {
	name := &Row{table: t, line: 1, cells: []cell{{text: t.title}}}
	switch {
	case t.title == "" || t.skipsRow(name):
	case t.speaksForRows(t.title):
		name.failAt(0, "the tab's name %s may bear on its rows, and is not read: add a column that says the same, or if it does not give the file skip: [%[1]s]", Quote(t.title))
	default:
		t.checkZone(name)
	}
}

// checkAside reports a comment, a total or a stamp that may bear on the rows.
func (t *Table) checkAside(r *Row) {
	switch {
	case r.filled() == 0 || t.skipsRow(r):
	case r.isComment() && r.filled() == 1 && t.speaksForRows(strings.TrimLeft(r.text(0), "# ")):
		r.failAt(0, "the comment %s may bear on the rows below it, and is not read: add a column that says the same, or if it does not give the file skip: [%[1]s]", Quote(r.text(0)))
	default:
		t.checkZone(r)
	}
}
