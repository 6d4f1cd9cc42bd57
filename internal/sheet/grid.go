package sheet

import (
	"bytes"
	"iter"
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/xuri/excelize/v2"
)

// grid is a sheet of a workbook.
type grid struct {
	// shown has each cell as a spreadsheet shows it, and stored, if it is needed, without its format.
	shown, stored [][]string
	// spanning has the rows in which a text is merged over several columns.
	spanning map[int]bool
	from1904 bool
	next     int
}

func (g *grid) top() iter.Seq[[]mark] {
	return func(yield func([]mark) bool) {
		for i, cells := range g.shown[:min(len(g.shown), headerLines)] {
			if len(cells) > 0 && !yield([]mark{{place: place{offset: i, line: i + 1}}}) {
				return
			}
		}
	}
}

func (g *grid) seek(m mark) { g.next = m.offset }

func (g *grid) scan(r *row) bool {
	// A lone # heads a column of numbers.
	for g.next < len(g.shown) && strings.HasPrefix(cellOf(g.shown, g.next, 0), "# ") {
		g.next++
	}
	if g.next >= len(g.shown) {
		return false
	}
	r.line, r.cells, r.spans = g.next+1, r.cells[:0], g.spanning[g.next]
	for i, text := range g.shown[g.next] {
		r.cells = append(r.cells, cell{place: place{offset: i, line: r.line}, text: trim(strings.ReplaceAll(text, "\r\n", "\n"))})
	}
	g.next++
	return true
}

func (g *grid) position(c cell) Position { return Position{c.line, c.offset + 1} }

func cellOf(rows [][]string, row, column int) string {
	if row < len(rows) && column < len(rows[row]) {
		return rows[row][column]
	}
	return ""
}

// moment reads a cell of the last row, if it is a number that is shown as a date or a time.
func (g *grid) moment(column int) (m Moment, ok bool) {
	shown := cellOf(g.shown, g.next-1, column)
	days, err := strconv.ParseFloat(cellOf(g.stored, g.next-1, column), 64)
	const lastDay = 2_958_465 // 9999-12-31
	if err != nil || !(days >= 0 && days <= lastDay) || strings.Trim(shown, digits+",.") == "" && strings.Count(shown, ".") < 2 {
		return m, false
	}
	whole, fraction := math.Modf(days)
	m.Clock = time.Duration(math.Round(fraction*24*60*60)) * time.Second
	m.HasDate, m.HasClock = days > 1, m.Clock > 0 || strings.Contains(shown, ":")
	if !m.HasDate {
		m.Clock, m.HasClock = m.Clock+time.Duration(whole)*24*time.Hour, true
		return m, true
	}
	m.Date, err = excelize.ExcelDateToTime(whole, g.from1904)
	return m, err == nil
}

// notCalculated stands in a cell whose formula has no result, as in a workbook that a program wrote.
const notCalculated = "#NOT-CALCULATED!"

var (
	bareFormula = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`<c r="([A-Z]+\d+)"([^>]*)><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>`)
	})
	mergedRange = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"`) })
)

// markFormulas keeps a formula with no result from passing for an empty cell.
func (w *Workbook) markFormulas(g *grid, markup []byte) error {
	if !bytes.Contains(markup, []byte("</f>")) {
		return nil
	}
	for _, found := range bareFormula().FindAllSubmatch(markup, -1) {
		column, row, err := excelize.CellNameToCoordinates(string(found[1]))
		if givesEmptyText := bytes.Contains(found[2], []byte(`t="str"`)) && len(found[3]) > 0; err != nil || givesEmptyText {
			continue
		}
		if err := w.set(g.shown, row-1, column-1, notCalculated); err != nil {
			return err
		}
	}
	return nil
}

// fillMerged gives a cell that is merged over several rows to each of them, and a mark to each of its columns too.
// Any other text that is merged over columns is a title or a heading, and stays in its first cell.
func (w *Workbook) fillMerged(g *grid, markup []byte) error {
	for _, found := range mergedRange().FindAllSubmatch(markup[max(0, bytes.LastIndex(markup, []byte("sheetData"))):], -1) {
		column, top, err := excelize.CellNameToCoordinates(string(found[1]))
		last, bottom, lastErr := excelize.CellNameToCoordinates(string(found[2]))
		if err != nil || lastErr != nil {
			continue
		}
		text := trim(cellOf(g.shown, top-1, column-1))
		if marked, _ := ReadFlag(text); last != column && !marked {
			if text != "" {
				g.spanning[top-1] = true
			}
			continue
		}
		for _, rows := range [][][]string{g.shown, g.stored} {
			for row := top - 1; row < min(bottom, len(rows)); row++ {
				for i := column - 1; i < last; i++ {
					if err := w.set(rows, row, i, cellOf(rows, top-1, column-1)); err != nil {
						return err
					}
				}
			}
		}
	}
	return nil
}

// isShortened spots a long number as the General format shows it: 1.23456789E+11.
func isShortened(shown string) bool {
	return len(shown) > 1 && shown[1] == '.' && isScientific(shown[1:])
}

// restoreNumbers gives such numbers the digits that the workbook stores.
func (g *grid) restoreNumbers() {
	const exactDigits = 15
	for row, cells := range g.shown {
		for column, shown := range cells {
			stored := cellOf(g.stored, row, column)
			// A run of zeros is what is left of a number that was rounded before it came into the workbook.
			if isShortened(shown) && stored != "" && len(stored) <= exactDigits && strings.Trim(stored, digits) == "" && !strings.HasSuffix(stored, "00000") {
				cells[column] = stored
			}
		}
	}
}

// set changes a cell of a row that has any.
func (w *Workbook) set(rows [][]string, row, column int, text string) error {
	if row >= len(rows) || len(rows[row]) == 0 {
		return w.spend(1)
	}
	missing := max(0, column+1-len(rows[row]))
	if err := w.spend(1 + missing); err != nil {
		return err
	}
	rows[row] = append(rows[row], make([]string, missing)...)
	rows[row][column] = text
	return nil
}
