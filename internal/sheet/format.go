package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// formats shows values as the styles of a workbook do. excelize ignores a format's conditions and its section for
// zero, and drops some of its fixed texts, so it is left only dates and times.
type formats struct {
	// ids has the id of each style's format, and codes the formats that the workbook defines.
	ids    []int
	codes  map[int]string
	parsed map[int]*numberFormat
	// excelize formats only what stands in a cell, so a date is put in the one cell of a scratch workbook.
	scratch  *excelize.File
	from1904 bool
}

const scratchSheet, scratchCell = "Sheet1", "A1"

// builtInFormats are those that a workbook names by id alone, as they are in the United States.
var builtInFormats = map[int]string{
	0: "General", 1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?", 13: "# ??/??",
	14: "mm-dd-yy", 15: "d-mmm-yy", 16: "d-mmm", 17: "mmm-yy", 18: "h:mm AM/PM", 19: "h:mm:ss AM/PM", 20: "h:mm", 21: "h:mm:ss", 22: "m/d/yy h:mm",
	37: "#,##0;(#,##0)", 38: "#,##0;(#,##0)", 39: "#,##0.00;(#,##0.00)", 40: "#,##0.00;(#,##0.00)",
	41: "#,##0;(#,##0);-", 42: "$ #,##0;$ (#,##0);$ -", 43: "#,##0.00;(#,##0.00);-", 44: "$ #,##0.00;$ (#,##0.00);$ -",
	45: "mm:ss", 46: "[h]:mm:ss", 47: "mm:ss.0", 48: "##0.0E+0", 49: "@",
}

func newFormats(book *excelize.File) (formats, error) {
	f := formats{codes: map[int]string{}, parsed: map[int]*numberFormat{}, scratch: excelize.NewFile()}
	if properties := book.WorkBook.WorkbookPr; properties != nil {
		f.from1904 = properties.Date1904
	}
	if all := book.Styles.CellXfs; all != nil {
		for _, style := range all.Xf {
			f.ids = append(f.ids, *cmp.Or(style.NumFmtID, new(int)))
		}
	}
	if all := book.Styles.NumFmts; all != nil {
		for _, format := range all.NumFmt {
			f.codes[format.NumFmtID] = format.FormatCode
		}
	}
	anyCode := "yyyy"
	style, err := f.scratch.NewStyle(&excelize.Style{CustomNumFmt: &anyCode})
	return f, errors.Join(err, f.scratch.SetCellStyle(scratchSheet, scratchCell, scratchCell, style))
}

func (f formats) of(style int) *numberFormat {
	id := 0
	if 0 <= style && style < len(f.ids) {
		id = f.ids[style]
	}
	if f.parsed[id] == nil {
		if code, defined := f.codes[id]; defined || builtInFormats[id] != "" {
			f.parsed[id] = parseFormat(cmp.Or(code, builtInFormats[id]))
		} else { // it depends on the language of the spreadsheet
			f.parsed[id] = &numberFormat{code: fmt.Sprint("number ", id)}
		}
	}
	return f.parsed[id]
}

// unknownFormat stands, before the format's code, in a cell whose shown text cannot be told.
const unknownFormat = "#UNKNOWN-FORMAT!"

func (f *numberFormat) unknown() gridCell {
	return gridCell{shown: unknownFormat + text.Clip(f.code, 80)}
}

func (f formats) text(value string, style int) gridCell {
	switch format := f.of(style); {
	case format.text == nil || value == "":
		return gridCell{shown: value}
	case format.text.kind == generalSection || format.text.kind == digitSection && countPlaces(format.text.shape) == 0:
		return gridCell{shown: format.text.around(value)}
	default:
		return format.unknown()
	}
}

func (f formats) number(stored string, style int) gridCell {
	const shortenedFrom = 1e11 // in the General format
	value, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(value) {
		return f.text(stored, style)
	}
	format, size := f.of(style), math.Abs(value)
	s, sign := format.sectionFor(value)
	switch {
	case size >= math.Pow10(keptDigits):
		// A format such as 0 would hide that digits are lost. In this spelling the cell is refused as rounded.
		return gridCell{shown: strconv.FormatFloat(value, 'E', -1, 64)}
	case s == nil:
	case s.kind == digitSection:
		return gridCell{shown: sign + s.spellDigits(size)}
	case s.kind == generalSection:
		return gridCell{shown: sign + s.around(inFull(size, size >= shortenedFrom))}
	case s.kind == scientificSection:
		return gridCell{shown: sign + inFull(size, true)}
	case s.kind == timeSection:
		if c, err := f.time(value, s); err == nil {
			return c
		}
	}
	return format.unknown()
}

// time shows a count of days as a date or a time.
func (f formats) time(days float64, s *section) (c gridCell, err error) {
	const lastDay = 2_958_465 // 9999-12-31
	defer catchPanic(&err)
	if days < 0 || days >= lastDay+1 {
		return c, errors.New("outside the calendar")
	}
	c = gridCell{
		days: days, isTime: true, from1904: f.from1904,
		isElapsed: strings.ContainsRune(s.shape, elapsedPart), showsClock: strings.ContainsAny(s.shape, "hsT"),
		hasBareHour: strings.Count(s.shape, "h") == 1 && !strings.ContainsRune(s.shape, halfDayPart),
	}
	f.scratch.Styles.NumFmts.NumFmt[0].FormatCode = s.code
	f.scratch.WorkBook.WorkbookPr.Date1904 = f.from1904 && !c.isElapsed // or the hours since 1900 would be added
	stored := strconv.FormatFloat(kept(days), 'f', -1, 64)
	if err := f.scratch.SetCellDefault(scratchSheet, scratchCell, stored); err != nil {
		return c, err
	}
	if c.shown, err = f.scratch.GetCellValue(scratchSheet, scratchCell); c.shown == stored {
		return c, errors.New("excelize has not applied the format")
	}
	return c, err
}
