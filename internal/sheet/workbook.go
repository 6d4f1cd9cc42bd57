package sheet

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"strings"

	"github.com/xuri/excelize/v2"
)

const (
	// maxUnpacked bounds a workbook's parts together, and the text of its cells.
	maxUnpacked = 128 << 20
	// maxGridCells counts the empty cells before a filled one too, since those cost no space in the file.
	maxGridCells = 10_000_000
)

// IsWorkbook reports whether data is a spreadsheet's own file, and not text.
func IsWorkbook(data string) bool {
	return strings.HasPrefix(data, "PK\x03\x04") || isCompoundFile(data)
}

func isCompoundFile(data string) bool { return strings.HasPrefix(data, "\xd0\xcf\x11\xe0") }

// Workbook is an .xlsx file, unpacked in memory.
type Workbook struct {
	file    *excelize.File
	formats formats
	// awaitsCalculation says that the workbook asks to be calculated when it is opened. The programs that ask so
	// write 0 for a result that they do not know.
	awaitsCalculation bool
	// shared has the strings that cells name by their number.
	shared []string
	// afford hears of memory before it is taken.
	afford func(bytes int64)
	// What is left of the limits.
	cellsLeft, textLeft int
}

// Tab is a sheet of a workbook.
type Tab struct {
	Name   string
	Hidden bool
}

// OpenWorkbook unpacks an .xlsx file. It calls afford, now and as sheets are read, with the bytes that it is about to take.
func OpenWorkbook(data string, afford func(bytes int64)) (*Workbook, error) {
	if isCompoundFile(data) {
		return nil, errors.New("this is an .xls workbook, or one with a password: save it as plain .xlsx or as CSV")
	}
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damaged(err)
	}
	var unpacked, parsed uint64
	for _, part := range archive.File {
		size := min(part.UncompressedSize64, maxUnpacked+1)
		unpacked += size
		if !strings.Contains(part.Name, "worksheets/") && strings.HasSuffix(part.Name, ".xml") {
			parsed += size
		}
	}
	if unpacked > maxUnpacked {
		return nil, fmt.Errorf("unpacked, it is larger than the limit of %d MiB: save the sheet as CSV", maxUnpacked>>20)
	}
	// Worksheets are counted cell by cell. The other parts become trees or lists of several times their size.
	const treeFactor = 12
	afford(int64(len(data)) + int64(2*unpacked+treeFactor*parsed))
	w := &Workbook{afford: afford, cellsLeft: maxGridCells, textLeft: maxUnpacked}
	if err := w.unpack(data); err != nil {
		return nil, damaged(err)
	}
	return w, nil
}

func (w *Workbook) unpack(data string) (err error) {
	defer catchPanic(&err)
	// With equal limits the library keeps everything in memory, and writes no temporary file.
	w.file, err = excelize.OpenReader(strings.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return err
	}
	if len(w.file.GetSheetList()) == 0 {
		return errors.New("it has no sheets")
	}
	if w.formats, err = newFormats(w.file); err != nil {
		return err
	}
	if calculation := w.file.WorkBook.CalcPr; calculation != nil && calculation.FullCalcOnLoad != nil {
		w.awaitsCalculation = *calculation.FullCalcOnLoad
	}
	part := w.part("xl/sharedStrings.xml")
	if len(part) == 0 {
		return nil
	}
	table := openMarkup(part)
	for name := range table.children() {
		if name == "si" {
			w.shared = append(w.shared, readString(table))
		}
	}
	return table.err
}

// catchPanic is deferred round calls of excelize, which panics on some damaged files.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
}

// damaged returns nil for no cause.
func damaged(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("this is not an .xlsx workbook, or a damaged one (%w): save it again as .xlsx or as CSV", cause)
}

// Tabs lists the sheets in order.
func (w *Workbook) Tabs() (tabs []Tab) {
	for _, s := range w.file.WorkBook.Sheets.Sheet {
		tabs = append(tabs, Tab{s.Name, s.State != "" && s.State != "visible"})
	}
	return tabs
}

// Sheet reads one of the [Workbook.Tabs].
func (w *Workbook) Sheet(name string) (Sheet, error) {
	g := &grid{}
	return g, worksheet{w, openMarkup(w.partOfSheet(name)), g}.read()
}

// spend counts cells, and the bytes of their text, against the limits.
func (w *Workbook) spend(cells, text int) error {
	const bytesACell = 32
	w.afford(int64(text + cells*bytesACell))
	w.cellsLeft, w.textLeft = w.cellsLeft-cells, w.textLeft-text
	if w.cellsLeft < 0 || w.textLeft < 0 {
		return fmt.Errorf("it has more than 10,000,000 cells, or %d MiB of text in them: save the sheet as CSV", maxUnpacked>>20)
	}
	return nil
}

func (w *Workbook) partOfSheet(name string) []byte {
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if xml.Unmarshal(w.part("xl/_rels/workbook.xml.rels"), &links) != nil {
		return nil
	}
	for _, s := range w.file.WorkBook.Sheets.Sheet {
		for i := 0; s.Name == name && i < len(links.All); i++ {
			if link := links.All[i]; link.ID == s.ID {
				return w.part(path.Join("xl", strings.TrimPrefix(strings.ReplaceAll(link.Target, `\`, "/"), "/xl/")))
			}
		}
	}
	return nil
}

func (w *Workbook) part(name string) []byte {
	stored, _ := w.file.Pkg.Load(name)
	content, _ := stored.([]byte)
	return content
}
