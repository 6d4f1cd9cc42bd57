package sheet

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// notCalculated stands in a cell whose formula has no result.
const notCalculated = "#NOT-CALCULATED!"

// style is what matters of a cell's style.
type style struct {
	struck bool
	fill   string
	// timeFormat has the letters of a format for dates or times, and zone any time zone that it shows.
	timeFormat, zone string
	// adorns is for a format that only adds zeros or fixed text, such as 00000.
	adorns bool
}

var (
	fixedText = regexp.MustCompile(`"[^"]*"|[\\_*].|\[(?:[^hms][^\]]*|magenta)\]|general`)
	timeCode  = regexp.MustCompile(`^[^0#]*[ymdhs][^0#]*(?:\.0+[^0#]*)?$`)
)

func (w *workbook) styleOf(id int) style {
	s, known := w.styles[id]
	if known {
		return s
	}
	if defined, err := w.GetStyle(id); err == nil { // a workbook need not have styles
		code := map[int]string{18: "h am/pm", 19: "h am/pm", 20: "h", 21: "h", 22: "m/d h", 45: "hh", 46: "[h]", 47: "hh"}[defined.NumFmt]
		if n := defined.NumFmt; 14 <= n && n <= 17 || 27 <= n && n <= 36 || 50 <= n && n <= 58 {
			code = cmp.Or(map[int]string{17: "mmm-yy"}[n], "m/d")
		}
		code = *cmp.Or(defined.CustomNumFmt, &code)
		letters := strings.TrimSuffix(fixedText.ReplaceAllString(strings.ToLower(code), ""), ";@")
		if first, _, _ := strings.Cut(letters, ";"); timeCode.MatchString(first) {
			s.timeFormat, s.zone = first, zoneMention.FindString(code)
		}
		s.adorns = strings.ContainsAny(letters, "0@") && strings.Trim(letters, "0#@-() ") == "" && !strings.Contains(code, "[")
		s.struck = defined.Font != nil && defined.Font.Strike
		s.fill = strings.TrimPrefix(strings.Join(defined.Fill.Color, ""), "FFFFFF")
	}
	w.styles[id] = s
	return s
}

func (w *workbook) readRow(tab string, r *Row, stored []string) error {
	visible, err := w.GetRowVisible(tab, r.line)
	r.hidden, r.cells = !visible && w.layout.Hidden != Keep, make([]cell, len(stored))
	rowFill, hasText := "", false
	for i := 0; i < len(stored) && err == nil; i++ {
		name, _ := excelize.CoordinatesToCellName(i+1, r.line) // both came from a cell's name
		id, _ := w.GetCellStyle(tab, name)
		s, c := w.styleOf(id), &r.cells[i]
		c.text, err = w.textOf(tab, name, stored[i], s)
		if c.text = Trim(strings.ReplaceAll(c.text, "\r\n", "\n")); c.text == "" {
			c.coloured = s.fill != "" && s.fill != rowFill
			continue
		}
		if !hasText {
			rowFill, hasText = s.fill, true
		}
		if w.layout.Struck != Keep {
			w.markStruck(tab, name, c, s)
		}
	}
	return err
}

// markStruck also looks at the runs of a text, each of which may have its own font.
func (w *workbook) markStruck(tab, name string, c *cell, s style) {
	runs, _ := w.GetCellRichText(tab, name) // a cell that has none has the style's font
	if len(runs) == 0 {
		runs = []excelize.RichTextRun{{Text: c.text}}
	}
	rest := ""
	for _, run := range runs {
		if run.Font == nil && s.struck || run.Font != nil && run.Font.Strike {
			c.struck = true
		} else {
			rest += run.Text
		}
	}
	if c.struck && w.layout.Struck == Drop {
		c.text, c.struck = Trim(rest), Trim(rest) == ""
	}
}

// textOf spells a cell as a CSV file would. What a format shows is taken only where it cannot mislead.
func (w *workbook) textOf(tab, name, stored string, s style) (string, error) {
	kind, err := w.GetCellType(tab, name)
	isNumber := kind == excelize.CellTypeNumber || kind == excelize.CellTypeUnset
	if stored == "" && (isNumber || w.lacksResults) || stored == "0" && isNumber && w.awaitsCalculation {
		if formula, _ := w.GetCellFormula(tab, name); formula != "" {
			return notCalculated, err
		}
	}
	number, numberErr := strconv.ParseFloat(cmp.Or(stored, "-"), 64)
	switch isNumber = isNumber && numberErr == nil; {
	case kind == excelize.CellTypeBool:
		return strings.ToUpper(strconv.FormatBool(stored == "1" || stored == "true")), err
	case kind == excelize.CellTypeDate:
		// A workbook's times are those on the wall, even where a program writes Z after them.
		return strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(stored, "Z"), ".000"), "T00:00:00"), err
	case isNumber && s.timeFormat != "" && 0 <= number && number < 1e6:
		return w.spellTime(number, s), err
	// A spreadsheet keeps 15 digits, and shows 6 of a long number. In this spelling the cell is refused as rounded.
	case isNumber && (number >= 1e15 || number >= 1e11 && math.Mod(number, 1e5) == 0 && !s.adorns):
		return strconv.FormatFloat(number, 'E', -1, 64), err
	case s.adorns && stored != "" && (!isNumber || number == math.Floor(math.Abs(number))):
		return w.GetCellValue(tab, name)
	case isNumber:
		return strconv.FormatFloat(number, 'g', 15, 64), err
	}
	return stored, err
}

// spellTime keeps the doubt of an hour that shows with no AM, PM or first zero.
func (w *workbook) spellTime(days float64, s style) string {
	seconds := int(math.Round(days * 24 * 60 * 60))
	hour, date := "%02d", ""
	if format := s.timeFormat; strings.Count(format, "h") == 1 && !strings.Contains(format, "a") && !strings.HasPrefix(format, "y") {
		hour = "%d"
	}
	if days >= 2 && !strings.Contains(s.timeFormat, "[") {
		const secondsADay = 24 * 60 * 60
		day, _ := excelize.ExcelDateToTime(float64(seconds/secondsADay), w.from1904) // it refuses only negative days
		// A cell that shows a month may mean all of it, and in this spelling is refused.
		if strings.Contains(s.timeFormat, "y") && !strings.ContainsAny(s.timeFormat, "dh") {
			return day.Format("January 2006")
		}
		if seconds %= secondsADay; seconds == 0 && !strings.Contains(s.timeFormat, "h") {
			return day.Format(time.DateOnly)
		}
		date = day.Format("2 Jan 2006 ")
		if hour != "%d" {
			date = day.Format("2006-01-02 ")
		}
	}
	clock := strings.TrimSuffix(fmt.Sprintf(hour+":%02d:%02d", seconds/3600, seconds/60%60, seconds%60), ":00")
	return strings.TrimSpace(date + clock + " " + s.zone)
}
