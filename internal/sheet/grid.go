package sheet

import (
	"iter"
	"math"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// grid is a sheet of a workbook.
type grid struct {
	rows     [][]gridCell
	from1904 bool
	next     int
}

type gridCell struct {
	// shown is what a spreadsheet shows, and number what it stores.
	shown    string
	number   float64
	isNumber bool
	covered  bool // as in a [cell]
}

func (g *grid) top() iter.Seq[[]mark] {
	return func(yield func([]mark) bool) {
		for i, cells := range g.rows[:min(len(g.rows), headerLines)] {
			if len(cells) > 0 && !yield([]mark{{place: place{offset: i, line: i + 1}}}) {
				return
			}
		}
	}
}

func (g *grid) seek(m mark) { g.next = m.offset }

func (g *grid) scan(r *row) bool {
	// A lone # heads a column of numbers.
	for strings.HasPrefix(g.cellAt(g.next, 0).shown, "# ") {
		g.next++
	}
	if g.next >= len(g.rows) {
		return false
	}
	r.line, r.cells = g.next+1, r.cells[:0]
	for i, c := range g.rows[g.next] {
		r.cells = append(r.cells, cell{place: place{offset: i, line: r.line}, text: trim(strings.ReplaceAll(c.shown, "\r\n", "\n")), covered: c.covered})
	}
	g.next++
	return true
}

func (g *grid) position(c cell) Position { return Position{c.line, c.offset + 1} }

// cellAt counts from 0.
func (g *grid) cellAt(row, column int) gridCell {
	if row < len(g.rows) && column < len(g.rows[row]) {
		return g.rows[row][column]
	}
	return gridCell{}
}

// moment reads a cell of the last row, if it is a number that is shown as a date or a time.
func (g *grid) moment(column int) (m Moment, ok bool) {
	const lastDay = 2_958_465 // 9999-12-31
	c := g.cellAt(g.next-1, column)
	isDay := c.isNumber && c.number >= 0 && c.number <= lastDay
	isShownAsNumber := strings.Trim(c.shown, digits+",.") == "" && strings.Count(c.shown, ".") < 2
	if !isDay || isShownAsNumber {
		return m, false
	}
	whole, fraction := math.Modf(c.number)
	m.Clock = time.Duration(math.Round(fraction*24*60*60)) * time.Second
	m.HasDate, m.HasClock = c.number > 1, m.Clock > 0 || strings.Contains(c.shown, ":")
	if !m.HasDate {
		m.Clock, m.HasClock = m.Clock+time.Duration(whole)*24*time.Hour, true
		return m, true
	}
	var err error
	m.Date, err = excelize.ExcelDateToTime(whole, g.from1904)
	return m, err == nil
}
