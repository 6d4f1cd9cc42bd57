package sheet

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// worksheet fills a grid from a sheet's XML. excelize's rows do not tell a number from a text, a formula with no
// result from an empty cell, or which cells are merged, unless it builds the whole sheet in memory, with no bound.
type worksheet struct {
	*Workbook
	*markup
	*grid
}

// read takes the rows and then the merged cells, which is their order in a file.
func (w worksheet) read() error {
	for range w.children() {
		for name := range w.children() {
			var err error
			switch name {
			case "row":
				err = w.readRow()
			case "mergeCell":
				err = w.merge(w.attribute("ref"))
			}
			if err != nil {
				return err
			}
		}
	}
	return damaged(w.err)
}

// readRow knows that a row or a cell which names no place follows the one before it.
func (w worksheet) readRow() error {
	line := cmp.Or(number(w.attribute("r")), len(w.rows)+1)
	if line < 1 || line > excelize.TotalRows {
		return damaged(fmt.Errorf("it has a row %d", line))
	}
	if err := w.spend(max(1, line-len(w.rows)), 0); err != nil {
		return err
	}
	w.rows = lengthened(w.rows, line)
	column := 0
	for range w.children() {
		column++
		if name := w.attribute("r"); name != "" {
			var err error
			if column, _, err = excelize.CellNameToCoordinates(name); err != nil {
				return damaged(err)
			}
		}
		c, err := w.readCell()
		if err != nil {
			return damaged(err)
		}
		if c.shown == "" {
			continue
		}
		if err := w.set(line-1, column-1, c); err != nil {
			return err
		}
	}
	return nil
}

// notCalculated stands in a cell whose formula has no result, as in a workbook that a program wrote.
const notCalculated = "#NOT-CALCULATED!"

func (w worksheet) readCell() (gridCell, error) {
	kind, style := w.attribute("t"), number(w.attribute("s"))
	isNumber := kind == "" || kind == "n"
	var value string
	var hasValue, hasFormula bool
	for name := range w.children() {
		switch name {
		case "v":
			value, hasValue = w.text(), true
		case "is":
			value = readString(w.markup)
		case "f":
			hasFormula = true
		}
	}
	switch {
	case kind == "str" && hasValue: // the text that a formula gave, which may be empty
		return w.formats.text(value, style), nil
	case hasFormula && (value == "" || value == "0" && isNumber && w.awaitsCalculation):
		return gridCell{shown: notCalculated}, nil
	case value == "":
		return gridCell{}, nil
	case kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || i < 0 || i >= len(w.shared) {
			return gridCell{}, fmt.Errorf("it lacks the shared string %.20q", value)
		}
		return w.formats.text(w.shared[i], style), nil
	case kind == "b":
		return gridCell{shown: strings.ToUpper(strconv.FormatBool(value == "1" || value == "true"))}, nil
	case kind == "d":
		// A workbook's times are those on the wall, even where a program writes Z after them.
		value = strings.TrimSuffix(strings.TrimSuffix(value, "Z"), ".000")
		return gridCell{shown: strings.TrimSuffix(value, "T00:00:00")}, nil
	case kind == "e": // an error such as #N/A, which no format changes
		return gridCell{shown: value}, nil
	case isNumber:
		return w.formats.number(value, style), nil
	}
	return w.formats.text(value, style), nil
}

var escapedCharacter = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`_x[[:xdigit:]]{4}_`) })

// readString joins the runs of a shared or inline string, and leaves out its phonetic guide.
func readString(m *markup) string {
	var joined strings.Builder
	for name := range m.children() {
		switch name {
		case "t":
			joined.WriteString(m.text())
		case "r":
			for name := range m.children() {
				if name == "t" {
					joined.WriteString(m.text())
				}
			}
		}
	}
	if !strings.Contains(joined.String(), "_x") {
		return joined.String()
	}
	return escapedCharacter().ReplaceAllStringFunc(joined.String(), func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern lets only four hex digits through
		return string(rune(code))
	})
}

// merge gives a merged cell to each of its rows, and a mark to each of its columns too. Any other text may be
// a title or a heading, so it stays in its first column, and the others are noted as covered.
func (w worksheet) merge(area string) error {
	from, to, _ := strings.Cut(area, ":")
	left, top, err := excelize.CellNameToCoordinates(from)
	right, bottom, toErr := excelize.CellNameToCoordinates(to)
	if err != nil || toErr != nil {
		return nil //nolint:nilerr // one cell is merged with nothing
	}
	first, rest := w.cellAt(top-1, left-1), gridCell{covered: true}
	if err := w.spend(1, len(first.shown)); err != nil || trim(first.shown) == "" {
		return err
	}
	if marked, _ := ReadFlag(trim(first.shown)); marked {
		rest = first
	}
	for row := top - 1; row < min(bottom, len(w.rows)) && err == nil; row++ {
		if len(w.rows[row]) == 0 {
			// An empty row stays one, and counts as work all the same.
			err = w.spend(1, 0)
			continue
		}
		err = w.set(row, left-1, first)
		for column := left; column < right && err == nil; column++ {
			err = w.set(row, column, rest)
		}
	}
	return err
}

func (w worksheet) set(row, column int, c gridCell) error {
	if err := w.spend(max(1, column+1-len(w.rows[row])), len(c.shown)); err != nil {
		return err
	}
	w.rows[row] = lengthened(w.rows[row], column+1)
	w.rows[row][column] = c
	return nil
}

// lengthened adds zero values to a list that is shorter than length.
func lengthened[T any](list []T, length int) []T {
	missing := max(0, length-len(list))
	return slices.Grow(list, missing)[:len(list)+missing]
}
