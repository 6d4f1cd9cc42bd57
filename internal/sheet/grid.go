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
	rows [][]gridCell
	next int
}

type gridCell struct {
	shown   string
	covered bool // as in a [cell]
	// isTime says that the cell stores a count of days, and shows it as a date or a time.
	isTime, showsClock, from1904 bool
	// isElapsed is for a format such as [h]:mm, and hasBareHour for one that shows 7:00 with no AM and no first zero.
	isElapsed, hasBareHour bool
	days                   float64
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

// lengthOf rounds to the second.
func lengthOf(days float64) time.Duration {
	return time.Duration(math.Round(days*24*60*60)) * time.Second
}

// moment takes a date or a time from the number behind it, since a format may hide the year or swap day and month.
func (c gridCell) moment() (m Moment, ok bool) {
	switch {
	case !c.isTime:
		return m, false
	case c.days < 2: // a time of day, perhaps one after midnight
		return Moment{Clock: lengthOf(c.days), HasClock: true}, lengthOf(c.days) < clockLimit
	case c.isElapsed:
		return m, false
	}
	whole, fraction := math.Modf(c.days)
	clock := lengthOf(fraction)
	date, err := excelize.ExcelDateToTime(whole, c.from1904)
	return Moment{Date: date, HasDate: true, Clock: clock, HasClock: clock > 0 || c.showsClock}, err == nil
}
