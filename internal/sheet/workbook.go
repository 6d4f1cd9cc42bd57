package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	maxUnpacked = 128 << 20
	// maxCells counts the empty cells between filled ones too, which take memory but no space in the file.
	maxCells = 10_000_000
	// maxMerges is needed since excelize compares each merged area with every other.
	maxMerges = 50_000

	compoundFile = "\xd0\xcf\x11\xe0"
)

var errTooManyCells = errors.New("it has more than 10,000,000 cells or 50,000 merged areas: save the sheet as CSV")

// isWorkbook reports whether data is a spreadsheet's own file, and not text.
func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte(compoundFile))
}

type workbook struct {
	*excelize.File
	layout   *Layout
	styles   map[int]style
	from1904 bool
	// Programs that write formulas leave out their results, or write 0 and ask to be calculated when opened.
	lacksResults, awaitsCalculation bool
}

// workbookTables returns the tabs that the layout names, or else the only one that could hold rows.
func (f *file) workbookTables(data []byte) (tables []*Table, err error) {
	defer func() {
		// excelize panics on some damaged files.
		if cause := recover(); cause != nil {
			tables, err = nil, damaged(fmt.Errorf("%v", cause))
		}
	}()
	w, err := openWorkbook(data, &f.Layout)
	if err != nil {
		return nil, err
	}
	all := w.GetSheetList()
	names := all
	if len(f.Tabs) > 0 {
		names = nil
	}
	for _, wanted := range f.Tabs {
		i := slices.IndexFunc(all, func(name string) bool { return strings.EqualFold(Trim(name), Trim(wanted)) })
		if i < 0 {
			return nil, fmt.Errorf("it has no tab %s: under sheet, name some of %s", Quote(wanted), quoteAll(all))
		}
		names = append(names, all[i])
	}
	for _, name := range names {
		read, err := w.readTab(name)
		if err != nil {
			return nil, err
		}
		visible, _ := w.GetSheetVisible(name) // its name is valid, since it was read
		if read.title, read.hidden = name, !visible; len(all) > 1 {
			read.name = name
		}
		tables = append(tables, f.newTable(read))
	}
	if len(f.Tabs) > 0 {
		return tables, nil
	}
	return f.onlyTable(tables), nil
}

// onlyTable passes over tabs of remarks. A tab could hold rows if it has a header, or rows about as wide as one.
func (f *file) onlyTable(tables []*Table) []*Table {
	best := tables[0]
	for _, t := range tables {
		if best.hidden || !t.hidden && t.fit.beats(best.fit) {
			best = t
		}
	}
	var possible, likely []string
	var chosen []*Table
	for _, t := range tables {
		isWide := slices.ContainsFunc(t.top, func(r *Row) bool { return r.filled() >= min(3, max(2, best.fit.filled)) })
		if t == best || t.fit.hasRequired || isWide {
			possible = append(possible, t.name)
		}
		if t.fit == best.fit && t.hidden == best.hidden {
			likely, chosen = append(likely, t.name), append(chosen, t)
		}
	}
	if len(possible) == 1 {
		return []*Table{best}
	}
	f.report(Position{}, -1, "each of the tabs %s could hold %ss: to say which do, give the file sheet: %s", quoteAll(possible), f.Noun, quoteAll(likely))
	return chosen // for their other mistakes
}

func openWorkbook(data []byte, layout *Layout) (*workbook, error) {
	if bytes.HasPrefix(data, []byte(compoundFile)) {
		return nil, errors.New("this is an .xls workbook, or one with a password: save it as plain .xlsx or as CSV")
	}
	// With equal limits the library keeps everything in memory, and writes no temporary file.
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil && strings.Contains(err.Error(), "unzip size") {
		return nil, fmt.Errorf("unpacked, it is larger than the limit of %d MiB: save the sheet as CSV", maxUnpacked>>20)
	}
	if book == nil {
		return nil, damaged(err)
	}
	w := &workbook{File: book, layout: layout, styles: map[int]style{}}
	if err := w.checkParts(); err != nil {
		return nil, err
	}
	if err == nil && len(book.GetSheetList()) == 0 {
		err = errors.New("it has no tabs")
	}
	if err != nil {
		return nil, damaged(err)
	}
	w.from1904 = book.WorkBook.WorkbookPr != nil && book.WorkBook.WorkbookPr.Date1904
	calculation := book.WorkBook.CalcPr
	w.awaitsCalculation = calculation != nil && calculation.FullCalcOnLoad != nil && *calculation.FullCalcOnLoad
	return w, nil
}

// checkParts looks for what excelize would misread, or would take too much memory for, before it parses a tab.
func (w *workbook) checkParts() error {
	const valid = "this workbook is valid, but %s, which our library cannot read: open it in a spreadsheet and save it again"
	cells, merges := 0, 0
	for name, content := range w.Pkg.Range {
		path, _ := name.(string)
		part, _ := content.([]byte)
		switch {
		case !strings.HasSuffix(path, ".xml") && !strings.HasSuffix(path, ".rels") || strings.HasPrefix(path, "customXml/"):
			continue
		case bytes.IndexByte(part[:min(len(part), 4)], 0) >= 0:
			return fmt.Errorf(valid, "its parts are in UTF-16")
		case strings.Contains(strings.ToLower(path), "sharedstrings") && !strings.HasPrefix(path, "xl/"), path == "styles.xml":
			return fmt.Errorf(valid, "its parts are not in the folder xl")
		}
		for row := range bytes.SplitSeq(part, []byte("row>")) {
			last, _, _ := bytes.Cut(row[min(len(row), bytes.LastIndex(row, []byte(` r="`))+4):], []byte(`"`))
			column, _, _ := excelize.CellNameToCoordinates(string(last[:min(len(last), 10)]))
			cells += max(column, 0)
		}
		merges += bytes.Count(part, []byte("mergeCell "))
		w.lacksResults = w.lacksResults || bytes.Contains(part, []byte("</f></c>"))
	}
	if cells > maxCells || merges > maxMerges {
		return errTooManyCells
	}
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("this is not an .xlsx workbook, or a damaged one (%w): save it again as .xlsx or as CSV", cause)
}

// readTab takes the stored values, and then asks for what else each cell has.
func (w *workbook) readTab(name string) (tab, error) {
	stored, err := w.GetRows(name, excelize.Options{RawCellValue: true})
	if err != nil {
		return tab{}, damaged(err)
	}
	var rows []*Row
	width := 0
	for i, values := range stored {
		if len(values) > 0 {
			rows, width = append(rows, &Row{line: i + 1}), max(width, len(values))
		}
	}
	if len(rows) == 0 {
		return tab{rows: slices.Values(rows)}, nil
	}
	if len(rows)*width > maxCells {
		return tab{}, errTooManyCells
	}
	areas, err := w.GetMergeCells(name, true)
	// Or each later question about a cell would search all the areas.
	if err := errors.Join(err, w.UnmergeCell(name, "A1", "XFD1048576")); err != nil {
		return tab{}, damaged(err)
	}
	for _, r := range rows {
		if err := w.readRow(name, r, append(stored[r.line-1], make([]string, width-len(stored[r.line-1]))...)); err != nil {
			return tab{}, damaged(err)
		}
	}
	for _, area := range areas {
		spread(rows, area)
	}
	hidden := map[int]bool{}
	for i := range width {
		column, _ := excelize.ColumnNumberToName(i + 1) // it came from a cell's name
		visible, _ := w.GetColVisible(name, column)
		hidden[i] = !visible && w.layout.Hidden != Keep
	}
	return tab{rows: slices.Values(rows), hiddenColumns: hidden}, nil
}

// spread gives a merged cell to the other cells of its area.
func spread(rows []*Row, area excelize.MergeCell) {
	left, top, _ := excelize.CellNameToCoordinates(area.GetStartAxis()) // excelize has written both corners
	right, bottom, _ := excelize.CellNameToCoordinates(area.GetEndAxis())
	first, found := slices.BinarySearchFunc(rows, top, func(r *Row, line int) int { return r.line - line })
	for i := first; found && i < len(rows) && rows[i].line <= bottom; i++ {
		for column := left - 1; column < min(right, len(rows[i].cells)); column++ {
			rows[i].cells[column] = rows[first].cells[left-1]
			rows[i].cells[column].merged = column >= left
		}
	}
}

func quoteAll(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = Quote(name)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}
