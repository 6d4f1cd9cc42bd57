package sheet

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"path"
	"slices"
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
func IsWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || isCompoundFile(data)
}

func isCompoundFile(data []byte) bool { return bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) }

// Workbook is an .xlsx file, unpacked in memory.
type Workbook struct {
	file *excelize.File
	// afford hears of memory before it is taken.
	afford func(bytes int64)
	// What is left of the limits.
	cells, text int
}

// Tab is a sheet of a workbook.
type Tab struct {
	Name   string
	Hidden bool
}

// OpenWorkbook unpacks an .xlsx file. It calls afford, now and as sheets are read, with the bytes that it is about to take.
func OpenWorkbook(data []byte, afford func(bytes int64)) (*Workbook, error) {
	if isCompoundFile(data) {
		return nil, errors.New("this is an .xls workbook, or one with a password: save it as plain .xlsx or as CSV")
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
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
	// Worksheets are read a row at a time. The other parts become trees of several times their size.
	const treeFactor = 12
	afford(int64(len(data)) + int64(2*unpacked+treeFactor*parsed))
	w := &Workbook{afford: afford, cells: maxGridCells, text: maxUnpacked}
	err = guard(func() (err error) {
		// With equal limits the library keeps everything in memory, and writes no temporary file.
		w.file, err = excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
		if err == nil && len(w.file.GetSheetList()) == 0 {
			err = errors.New("it has no sheets")
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return w, nil
}

// guard runs a call of the library, which panics on some damaged files.
func guard(call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	if err := call(); err != nil {
		return damaged(err)
	}
	return nil
}

func damaged(cause error) error {
	return fmt.Errorf("this is not an .xlsx workbook, or a damaged one (%w): save it again as .xlsx or as CSV", cause)
}

// Tabs lists the sheets in order.
func (w *Workbook) Tabs() (tabs []Tab) {
	for _, s := range w.file.WorkBook.Sheets.Sheet {
		tabs = append(tabs, Tab{s.Name, s.State != "" && s.State != "visible"})
	}
	return tabs
}

// Sheet reads the sheet of one of the [Workbook.Tabs], for a table of a kind.
func (w *Workbook) Sheet(name string, kind *Kind) (Sheet, error) {
	g := &grid{spanning: map[int]bool{}}
	if properties := w.file.WorkBook.WorkbookPr; properties != nil {
		g.from1904 = properties.Date1904
	}
	markup := w.markup(name)
	if bytes.Contains(markup, []byte("sheetData>")) && !bytes.HasSuffix(bytes.TrimSpace(markup), []byte("worksheet>")) {
		return nil, damaged(errors.New("a sheet breaks off"))
	}
	var err error
	if g.shown, err = w.rows(name, excelize.Options{}); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(kind.Fields, func(f Field) bool { return f.Form == Time }) ||
		slices.ContainsFunc(g.shown, func(cells []string) bool { return slices.ContainsFunc(cells, isShortened) }) {
		if g.stored, err = w.rows(name, excelize.Options{RawCellValue: true}); err != nil {
			return nil, err
		}
		g.restoreNumbers()
	}
	return g, errors.Join(w.markFormulas(g, markup), w.fillMerged(g, markup))
}

// rows returns a sheet's cells by row and column, from 0.
func (w *Workbook) rows(name string, options excelize.Options) (all [][]string, err error) {
	var rows *excelize.Rows
	err = guard(func() (err error) {
		rows, err = w.file.Rows(name)
		return err
	})
	for more := true; more && err == nil; {
		var cells []string
		err = guard(func() (err error) {
			more = rows.Next()
			if !more {
				return rows.Error()
			}
			cells, err = rows.Columns(options)
			return err
		})
		if err == nil {
			all, err = append(all, cells), w.spend(1+len(cells), cells...)
		}
	}
	return all, err
}

func (w *Workbook) spend(cells int, texts ...string) error {
	const bytesACell = 32
	size := 0
	for _, text := range texts {
		size += len(text)
	}
	w.afford(int64(size + cells*bytesACell))
	w.cells, w.text = w.cells-cells, w.text-size
	if w.cells < 0 || w.text < 0 {
		return fmt.Errorf("it has more than 10,000,000 cells, or %d MiB of text in them: save the sheet as CSV", maxUnpacked>>20)
	}
	return nil
}

// markup returns a sheet's XML. The library tells of merged cells and formulas only by building
// the whole sheet in memory, with no bound.
func (w *Workbook) markup(name string) []byte {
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
				return w.part(path.Join("xl", strings.TrimPrefix(link.Target, "/xl/")))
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
