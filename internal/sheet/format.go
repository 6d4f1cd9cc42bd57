package sheet

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// formats shows values as the styles of a workbook do. excelize formats only what stands in a cell, so each
// value is put in the one cell of a scratch workbook that has the same styles.
type formats struct {
	scratch *excelize.File
	// keepsText tells, by style, whether a text is shown as it is. Next to all styles do so.
	keepsText map[int]bool
}

// keptDigits is how many digits of a number a spreadsheet keeps.
const keptDigits = 15

const scratchSheet, scratchCell = "Sheet1", "A1"

func newFormats(book *excelize.File) formats {
	scratch := excelize.NewFile()
	scratch.Styles, scratch.WorkBook.WorkbookPr = book.Styles, book.WorkBook.WorkbookPr
	return formats{scratch, map[int]bool{}}
}

// show puts a value in the cell with set, which is a method of the scratch workbook.
func (f formats) show(set func(sheet, cell, value string) error, value string, style int) (_ string, err error) {
	defer catchPanic(&err)
	if all := f.scratch.Styles.CellXfs; all == nil || style < 0 || style >= len(all.Xf) {
		return value, nil
	}
	if err := errors.Join(set(scratchSheet, scratchCell, value), f.scratch.SetCellStyle(scratchSheet, scratchCell, scratchCell, style)); err != nil {
		return "", err
	}
	return f.scratch.GetCellValue(scratchSheet, scratchCell)
}

func (f formats) text(value string, style int) (gridCell, error) {
	keeps, known := f.keepsText[style]
	if !known {
		const sample = "text"
		shown, err := f.show(f.scratch.SetCellStr, sample, style)
		keeps = err == nil && trim(shown) == sample
		f.keepsText[style] = keeps
	}
	if keeps {
		return gridCell{shown: value}, nil
	}
	shown, err := f.show(f.scratch.SetCellStr, value, style)
	return gridCell{shown: shown}, err
}

func (f formats) number(stored string, style int) (gridCell, error) {
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil {
		return f.text(stored, style)
	}
	// A format such as 0 would hide that digits are lost. In this spelling the cell is refused as rounded.
	if value >= math.Pow10(keptDigits) {
		return gridCell{shown: strconv.FormatFloat(value, 'E', -1, 64)}, nil
	}
	shown, err := f.show(f.scratch.SetCellDefault, stored, style)
	if isShortened(shown) {
		// A run of zeros is what is left of a number that was rounded before it came into the workbook.
		if exact := strconv.FormatFloat(value, 'f', -1, 64); strings.Trim(exact, digits) == "" && !strings.HasSuffix(exact, "00000") {
			shown = exact
		}
	}
	return gridCell{shown: shown, number: value, isNumber: true}, err
}

// isShortened spots a long number as the General format shows it: 1.23456789E+11.
func isShortened(shown string) bool {
	return len(shown) > 1 && shown[1] == '.' && isScientific(shown[1:])
}
