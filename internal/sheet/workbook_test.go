package sheet_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

var kind = &sheet.Kind{
	Noun: "row", Required: "id", Marked: "list", DefinesMarked: true,
	Fields: []sheet.Field{{Key: "id", Form: sheet.Code}, {Key: "list", Form: sheet.List}, {Key: "from", Form: sheet.Time}},
}

// pack makes a workbook of one sheet, whose style 1 has the format.
func pack(t testing.TB, cells, shared, format string) []byte {
	t.Helper()
	const main, links = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`, "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	relation := func(kind, target string) string {
		return `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Type="` + links + "/" + kind + `" Target="` + target + `"/></Relationships>`
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	parts := map[string]string{
		"_rels/.rels":                relation("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": relation("worksheet", "/xl/worksheets/sheet1.xml"),
		"xl/workbook.xml":            `<workbook` + main + ` xmlns:r="` + links + `"><sheets><sheet name="S" sheetId="1" r:id="r"/></sheets></workbook>`,
		"xl/worksheets/sheet1.xml":   `<worksheet` + main + `>` + cells,
		"xl/sharedStrings.xml":       `<sst` + main + `>` + shared + `</sst>`,
		"xl/styles.xml":              `<styleSheet` + main + `><numFmts><numFmt numFmtId="164" formatCode="` + format + `"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
	}
	// In order, since a fuzzer takes any change in the work done for a find.
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name})
		if err == nil {
			_, err = part.Write([]byte(parts[name]))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.Bytes()
}

// readAll returns a line for each row and each problem.
func readAll(data []byte) (lines []string, err error) {
	book, err := sheet.OpenWorkbook(string(data), func(int64) {})
	if err != nil {
		return nil, err
	}
	source, err := book.Sheet(book.Tabs()[0].Name)
	if err != nil {
		return nil, err
	}
	table := sheet.Read(source, kind, sheet.Layout{}, func(p sheet.Problem) bool {
		lines = append(lines, fmt.Sprintf("%d:%d: %s", p.Line, p.Column, p.Message))
		return len(lines) < 1000
	})
	for table != nil && table.Next() {
		id, from := table.Text(table.Find("id")), table.Moment(table.Find("from"))
		if table.Accept() {
			lines = append(lines, fmt.Sprint(table.Line(), " ", id, " ", from.Date.Add(from.Clock).Format("2006-01-02 15:04")))
		}
	}
	return lines, nil
}

const (
	headerRow = `<sheetData><row r="2"><c r="A2" t="s"><v>0</v></c><c r="B2" t="inlineStr"><is><t>from</t></is></c></row>`
	dataRows  = `<row r="5"><c r="A5"><v>123456789012</v></c><c r="B5" s="1"><v>51227.5</v></c></row><row r="6"><c r="A6"><f>A5+1</f><v></v></c></row>` +
		`<row r="7"><c r="A7" t="str"><f>"b"</f><v>b</v></c></row></sheetData><mergeCells><mergeCell ref="B5:B7"/></mergeCells></worksheet>`
	sharedID = `<si><r><t>I</t></r><r><t>D</t></r></si>`
)

func TestCellsOfAWorkbook(t *testing.T) {
	got, err := readAll(pack(t, headerRow+dataRows, sharedID, "d-mmm"))
	const want = "5 123456789012 2040-04-01 12:00\n6:1: id: the workbook holds no result for this formula: open it in a spreadsheet, recalculate all formulas, and save it again\n7 b 2040-04-01 12:00"
	if err != nil || strings.Join(got, "\n") != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestCellsAsOtherProgramsWriteThem(t *testing.T) {
	const shared = sharedID + `<si><t>A &amp; B_x005F_x0031_&#233;</t><rPh><t>guide</t></rPh></si><si><r><rPr><b/></rPr><t>bo</t></r><r><t xml:space="preserve"> b</t></r></si>`
	const uncalculated = "3:1: id: the workbook holds no result for this formula: open it in a spreadsheet, recalculate all formulas, and save it again"
	for cell, want := range map[string]string{
		`<c t="s"><v>1</v></c>`:   "3 A & B_x0031_é 0001-01-01 00:00",
		`<c t='s'> <v>2</v> </c>`: "3 bo b 0001-01-01 00:00",
		`<x:c t="inlineStr"><x:is><x:t><![CDATA[a<b]]></x:t></x:is></x:c>`: "3 a<b 0001-01-01 00:00",
		`<c s="1"><v>7</v></c>`:                                             "3 007 0001-01-01 00:00",
		`<c s="1" t="inlineStr"><is><t>al</t></is></c>`:                     "3 id-al 0001-01-01 00:00",
		`<c s="9"><v>7</v></c>`:                                             "3 7 0001-01-01 00:00",
		`<c t="b"><v>1</v></c><c t="d"><v>2040-04-01T13:00:00.000Z</v></c>`: "3 TRUE 2040-04-01 13:00",
		`<c><f t="shared" si="0"/></c>`:                                     uncalculated,
		`<c t="str" r="A3"><f>B1</f></c>`:                                   uncalculated,
		`<c t="str"><f>""</f><v/></c><c s="1"/>`:                            "",
	} {
		cells := headerRow + `<row>` + cell + `</row></sheetData><extLst><ext><row>9</row></ext></extLst></worksheet>`
		got, err := readAll(pack(t, cells, shared, `000;000;000;&quot;id-&quot;@`))
		if err != nil || strings.Join(got, "\n") != want {
			t.Errorf("%s: got %q, %v", cell, got, err)
		}
	}
}

func TestASmallWorkbookCannotTakeMuch(t *testing.T) {
	const end, tooMuch = "</sheetData></worksheet>", "it has more than 10,000,000 cells, or 128 MiB of text"
	for _, c := range []struct{ cells, shared, want string }{
		{headerRow + strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 700) + end, sharedID, tooMuch},
		{headerRow + strings.Repeat(`<row><c t="s"><v>1</v></c></row>`, 300) + end, sharedID + "<si><t>" + strings.Repeat("x", 1<<19) + "</t></si>", tooMuch},
		{headerRow + `<row r="3"><c`, sharedID, "a sheet breaks off"},
		{headerRow + `<row r="3"><c t="str"><v>a<b</v></c></row>` + end, sharedID, "a sheet breaks off"},
		{headerRow + `<row r="3"><c t="s"><v>1</v></c></row>` + end, sharedID, `it lacks the shared string "1"`},
		{headerRow + `<row r="1048577"/>` + end, sharedID, "it has a row 1048577"},
	} {
		if _, err := readAll(pack(t, c.cells, c.shared, "0")); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

// FuzzWorkbook varies the parts, since next to no change of a packed file passes its checksums.
func FuzzWorkbook(f *testing.F) {
	f.Add(headerRow+dataRows, sharedID, "m/d/yy h:mm AM/PM")
	f.Add(headerRow+dataRows, sharedID, `00000\-0000;[Red]0.0E+0;@`)
	f.Fuzz(func(t *testing.T, cells, shared, format string) {
		if lines, err := readAll(pack(t, cells, shared, format)); err != nil && lines != nil {
			t.Errorf("got %q with %v", lines, err)
		}
	})
}
