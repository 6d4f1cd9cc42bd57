package sheet

import "cmp"

// guess is one line, cut one way, judged as a header.
type guess struct {
	mark
	// Of the cells that are filled, some are known as headers, and some of those are our own keys.
	filled, known, exact          int
	hasRequired, hasExactRequired bool
}

// certain holds for a line that names the required key, and mostly keys.
func (g guess) certain() bool { return g.hasExactRequired && 2*g.exact > g.filled }

// likely holds for a line that a title could hardly be.
func (g guess) likely() bool { return g.hasRequired && g.known > 1 && 2*g.known > g.filled }

func (g guess) beats(other guess) bool {
	return g.known > 0 && cmp.Or(
		compare(g.certain(), other.certain()), compare(g.hasRequired, other.hasRequired),
		g.known-other.known, compare(g.filled > 1, other.filled > 1),
	) > 0
}

func compare(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// findHeader returns the row that is most like a header, so that even the mistakes of a faulty one are about
// the row that was meant.
func (t *Table) findHeader() (best guess) {
	for marks := range t.sheet.top() {
		var here guess
		for _, m := range marks {
			t.sheet.seek(m)
			// A broken quote is reported once the row is read as the header; the cells before it still tell.
			if !t.sheet.scan(&t.row) {
				continue
			}
			if g := t.judge(m); g.beats(here) {
				here = g
			}
		}
		if here.certain() {
			return here
		}
		// Below a likely header, "user,password" is an account.
		if !best.likely() && here.beats(best) {
			best = here
		}
	}
	return best
}

// judge takes the row that was read last for a header.
func (t *Table) judge(m mark) guess {
	g := guess{mark: m}
	for _, c := range t.row.cells {
		if c.text == "" {
			continue
		}
		g.filled++
		key, how := t.meaning(c.text)
		if how == noMatch {
			continue
		}
		g.known++
		required := key == t.Required
		if how == byKey {
			g.exact++
			g.hasExactRequired = g.hasExactRequired || required
		}
		fallback := t.fallbacks[loosen(c.text)]
		g.hasRequired = g.hasRequired || required || t.Required == "" || fallback != nil && fallback.Key == t.Required
	}
	return g
}

// meaning looks a header up, first in the layout.
func (t *Table) meaning(header string) (Key, match) {
	if len(t.mapped) > 0 {
		if m, found := t.mapped[loosen(header)]; found {
			return m.key, byHeader
		}
	}
	return t.find(header)
}

// Fits reports whether a sheet has a header of this kind.
func Fits(s Sheet, kind *Kind, layout Layout) bool {
	return newTable(s, kind, layout, func(Problem) bool { return true }).findHeader().hasRequired
}

// groupHeader finds a cell of the header, which was read last, that is merged over several filled columns, as
// "Packages" may be above "Basic" and "Sports". The lower names alone could mislead: "Zip" may stand under "Except".
func (t *Table) groupHeader() (group cell, found bool) {
	var below row
	t.sheet.scan(&below)
	for i, c := range t.row.cells[:min(len(t.row.cells), len(below.cells))] {
		if !c.covered {
			group = c
		} else if below.cells[i].text != "" {
			return group, true
		}
	}
	return group, false
}
