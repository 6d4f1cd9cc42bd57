package scenarios_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/mvpdsim/mvpdsim/internal/sheettest"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

const firstTab = "Sheet1"

// workbook saves what edit makes of a workbook that has the CSV text in its first tab.
func workbook(t testing.TB, text string, edit func(*excelize.File)) string {
	t.Helper()
	book := excelize.NewFile()
	must(t, sheettest.Fill(book, firstTab, text))
	if edit != nil {
		edit(book)
	}
	saved, err := book.WriteToBuffer()
	must(t, err)
	return saved.String()
}

func setStyle(t testing.TB, book *excelize.File, from, to string, style excelize.Style) {
	t.Helper()
	id, err := book.NewStyle(&style)
	must(t, err)
	must(t, book.SetCellStyle(firstTab, from, to, id))
}

func setFormatted(t testing.TB, book *excelize.File, cell string, value any, format string) {
	t.Helper()
	must(t, book.SetCellValue(firstTab, cell, value))
	setStyle(t, book, cell, cell, excelize.Style{CustomNumFmt: &format})
}

// repack changes the names and the contents of a workbook's parts.
func repack(t testing.TB, book string, edit func(name, content string) (string, string)) string {
	t.Helper()
	parts, err := zip.NewReader(strings.NewReader(book), int64(len(book)))
	must(t, err)
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, part := range parts.File {
		opened, err := part.Open()
		must(t, err)
		data, err := io.ReadAll(opened)
		must(t, err)
		name, content := edit(part.Name, string(data))
		w, err := archive.Create(name)
		must(t, err)
		_, err = io.WriteString(w, content)
		must(t, err)
	}
	must(t, archive.Close())
	return packed.String()
}

func TestWhatACellIsReadAs(t *testing.T) {
	for _, c := range []struct {
		value        any
		format, want string
	}{
		{2134, "00000", "02134"}, {21341234, `00000\-0000`, "02134-1234"}, {43, `"AC-"0000`, "AC-0043"}, {815510001234567, "0", "815510001234567"},
		{0, `"Yes";;"No"`, "0"}, {10001, "#,##0.00", "10001"}, {0.5, "0", "0.5"}, {0.1 + 0.2, "General", "0.3"}, {"007", "@", "007"}, {"007", "00000", "007"},
		{123456789012, "General", "123456789012"}, {815510001234567, "0.00E+00", "815510001234567"}, {true, "General", "TRUE"}, {5, "[Red]0", "5"},
		{time.Date(2040, 4, 1, 0, 0, 0, 0, time.UTC), "[$-409]d/m", "2040-04-01"}, {19.0 / 24, "h:mm AM/PM", "19:00"}, {7.0 / 24, "h.mm", "7:00"}, {2, "[h]:mm", "48:00"},
	} {
		folder(t, "a.xlsx", workbook(t, "id,name\na\n", func(book *excelize.File) { setFormatted(t, book, "B2", c.value, c.format) }))
		checkHolds(t, read(t, header+"subscriber_files: a.xlsx"), fmt.Sprintf(`"name":%q`, c.want))
	}
}

func TestNumbersThatAWorkbookHasRounded(t *testing.T) {
	folder(t, "a.xlsx", workbook(t, "id,household\n", func(book *excelize.File) {
		setFormatted(t, book, "A2", 8155100012345670, "0")
		setFormatted(t, book, "B2", 123457000000, "General")
	}))
	checkMessages(t, mistakesIn(t, "subscriber_files: a.xlsx"), "a.xlsx:2:1: id: 8.15510001234567E+15 is a number that", "a.xlsx:2:2: household: 1.23457E+11 is a number that")
}

func TestTimeCellsThatMayLackTheirPM(t *testing.T) {
	folder(t, "r.xlsx", workbook(t, "Channel,Start,End,Decision\nAll,,,Deny\n", func(book *excelize.File) {
		setFormatted(t, book, "B2", time.Date(2040, 4, 1, 7, 0, 0, 0, time.UTC), "m/d/yy h:mm")
		must(t, book.SetCellValue(firstTab, "C2", 10.0/24))
		setStyle(t, book, "C2", "C2", excelize.Style{NumFmt: 20})
	}))
	checkMessages(t, mistakesIn(t, "rule_files: {file: r.xlsx, timezone: UTC}"), `r.xlsx:2:2: Start: "1 Apr 2040 7:00" may be in the morning`, `r.xlsx:2:3: End: "10:00" may be`)
}

func TestADateThatShowsOnlyItsMonth(t *testing.T) {
	folder(t, "r.xlsx", workbook(t, "Channel,Date,Decision\nAll,,Deny\n", func(book *excelize.File) {
		setFormatted(t, book, "B2", time.Date(2040, 4, 1, 0, 0, 0, 0, time.UTC), "mmmm yyyy")
	}))
	checkMessages(t, mistakesIn(t, "rule_files: {file: r.xlsx, timezone: UTC}"), `r.xlsx:2:2: Date: "April 2040" is not a whole date`)
}

func TestHiddenStruckAndColouredCells(t *testing.T) {
	const lineup, head = "Channel,Basic,Gold\nA,x,x\nB,x,\nC,x,\n", "packages: {Basic: , Gold: }\nchannel_files: {file: l.xlsx, "
	struck, green := excelize.Style{Font: &excelize.Font{Strike: true}}, excelize.Style{Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"00FF00"}}}
	const all, withoutB = `"Basic":{"channels":["A","B","C"]},"Gold":{"channels":["A"]}`, `"Basic":{"channels":["A","C"]}`
	for name, c := range map[string]struct {
		edit    func(*excelize.File)
		mistake string
		holds   map[string]string // by the file's options
	}{
		"a hidden row": {func(b *excelize.File) { must(t, b.SetRowVisible(firstTab, 3, false)) },
			"l.xlsx:3:1: this row is hidden", map[string]string{"hidden: keep": all, "hidden: drop": withoutB}},
		"a hidden column": {func(b *excelize.File) { must(t, b.SetColVisible(firstTab, "C", false)) },
			`l.xlsx:1:3: the column "Gold" is hidden`, map[string]string{"hidden: keep": all, "hidden: drop": `"Gold":{}`}},
		"a struck row": {func(b *excelize.File) { setStyle(t, b, "A3", "C3", struck) },
			"l.xlsx:3:1: this text is struck", map[string]string{"struck: keep": all, "struck: drop": withoutB}},
		"a struck mark": {func(b *excelize.File) { setStyle(t, b, "B3", "B3", struck) },
			"l.xlsx:3:2: this text is struck", map[string]string{"struck: drop": withoutB}},
		"a struck word": {func(b *excelize.File) {
			must(t, b.SetCellRichText(firstTab, "A3", []excelize.RichTextRun{{Text: "Old", Font: struck.Font}, {Text: " B"}}))
		}, "l.xlsx:3:1: this text is struck", map[string]string{"struck: drop": all}},
		"a coloured blank": {func(b *excelize.File) { setStyle(t, b, "C3", "C3", green) },
			"l.xlsx:3:3: Gold: the cell is empty but coloured", map[string]string{"as_written: true": all}},
		"a coloured row":    {func(b *excelize.File) { setStyle(t, b, "A3", "C3", green) }, "", map[string]string{"": all}},
		"a coloured column": {func(b *excelize.File) { setStyle(t, b, "C1", "C4", green) }, "", map[string]string{"": all}},
	} {
		t.Run(name, func(t *testing.T) {
			folder(t, "l.xlsx", workbook(t, lineup, c.edit))
			if c.mistake != "" {
				checkMessages(t, mistakesIn(t, head+"}"), c.mistake)
			}
			for options, want := range c.holds {
				checkHolds(t, read(t, header+head+options+"}"), want)
			}
		})
	}
}

func TestADroppedRowIsFilledDownFrom(t *testing.T) {
	folder(t, "r.xlsx", workbook(t, "Channel,Zip\nA,10001\nB,10002\n,10003\n", func(book *excelize.File) { must(t, book.SetRowVisible(firstTab, 3, false)) }))
	checkHolds(t, read(t, header+"channels: {A: , B: }\nrule_files: {file: r.xlsx, hidden: drop, fill_down: Channel, defaults: {decision: Deny}}"), `["B"],"zip":["10003"]`)
}

func TestATextThatIsMergedOverColumnsOfTwoKeys(t *testing.T) {
	folder(t, "a.xlsx", workbook(t, "User ID,TV Rating,Movie Rating\nal,PG\nbo\n", func(book *excelize.File) { must(t, book.MergeCell(firstTab, "B2", "C3")) }))
	checkMessages(t, mistakesIn(t, "subscriber_files: a.xlsx"), `a.xlsx:2:3: on lines 2, 3: Movie Rating: "PG" is merged over this column`)
}

func TestChoosingTabs(t *testing.T) {
	tabs := func(april, may string) string {
		return workbook(t, "Read me first\nAuthor,QA\n", func(book *excelize.File) {
			must(t, sheettest.Fill(book, "April", april))
			must(t, sheettest.Fill(book, "May", may))
		})
	}
	const april = "id,zip,name\nal,02134\n"
	folder(t, "one.xlsx", tabs(april, ""), "two.xlsx", tabs(april, "name,id,zip\nBo,bo\n"), "more.xlsx", tabs("id,zip,name\n", "bo,02134,Bo\n"), "p.csv", "id\n")
	checkHolds(t, read(t, header+"subscriber_files: one.xlsx"), `"id":"al"`)
	checkHolds(t, read(t, header+"subscriber_files: {file: two.xlsx, sheet: [april, May]}"), `"id":"al"`, `"id":"bo"`)
	checkMessages(t, mistakesIn(t, "subscriber_files:\n- two.xlsx\n- more.xlsx\n- {file: two.xlsx, sheet: June}\n- {file: p.csv, sheet: A}\n- {file: more.xlsx, sheet: May}"),
		`s.yaml:4:3: two.xlsx: each of the tabs ["April", "May"] could hold subscribers: to say which do, give the file sheet: ["April", "May"]`,
		`s.yaml:5:3: more.xlsx: each of the tabs ["April", "May"]`, `s.yaml:6:10: cannot read two.xlsx: it has no tab "June"`,
		"s.yaml:7:10: cannot read p.csv: it is text", "more.xlsx[May]:1:1: no row is a header")
}

func TestATabsNameThatBearsOnItsRows(t *testing.T) {
	named := func(name, text string) string {
		return workbook(t, text, func(book *excelize.File) { must(t, book.SetSheetName(firstTab, name)) })
	}
	folder(t, "a.xlsx", named("Suspended", "id\nal\n"), "l.xlsx", named("Gold", "Channel\nA\n"), "r.xlsx", named("Pacific Time", "Channel,Date,Action\nAll,2040-04-14,Deny\n"))
	checkMessages(t, mistakesIn(t, "subscriber_files: a.xlsx"), `a.xlsx:1:1: the tab's name "Suspended" may bear on its rows`)
	checkMessages(t, mistakesIn(t, "packages: {Gold: }\nchannel_files: l.xlsx"), `l.xlsx:1:1: the tab's name "Gold" may bear`)
	checkMessages(t, mistakesIn(t, "rule_files: {file: r.xlsx, timezone: ET}"), `r.xlsx:1:1: "Pacific Time" names another time zone`)
	checkHolds(t, read(t, header+"subscriber_files: {file: a.xlsx, skip: Suspended}"), `"id":"al"`)
}

func TestAHiddenTabIsNotSuggested(t *testing.T) {
	folder(t, "a.xlsx", workbook(t, "id\nal\n", func(book *excelize.File) {
		must(t, sheettest.Fill(book, "Old", "id,zip\nbo\n"))
		must(t, book.SetSheetVisible("Old", false))
	}))
	checkMessages(t, mistakesIn(t, "subscriber_files: a.xlsx"),
		`s.yaml:3:19: a.xlsx: each of the tabs ["Sheet1", "Old"] could hold subscribers: to say which do, give the file sheet: ["Sheet1"]`)
}

func TestWorkbooksThatAreRefused(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/sharedStrings.xml", Method: zip.Deflate, UncompressedSize64: 128<<20 + 1})
	must(t, err)
	must(t, archive.Close())
	plain := workbook(t, "id,zip,status\na,10001,active\n", nil)
	replaced := func(old, replacement string) string {
		return repack(t, plain, func(name, content string) (string, string) {
			return name, strings.Replace(content, old, replacement, 1)
		})
	}
	for want, book := range map[string]string{
		"unpacked, it is larger than the limit of 128 MiB": bomb.String(),
		"this is an .xls workbook, or one with a password": "\xd0\xcf\x11\xe0",
		"a damaged one":              plain[:1000],
		"or a damaged one":           replaced("</sheetData>", "<row"),
		"more than 10,000,000 cells": replaced("</sheetData>", rowsOf(1000, `<row r="1%03[1]d"><c r="XFD1%03[1]d" s="1"/></row>`)+"</sheetData>"),
		"no result for this formula": replaced("<v>10001</v>", "<f>1+1</f><v></v>"),
		"holds no result": repack(t, replaced("<v>10001</v>", "<f>1+1</f><v>0</v>"), func(name, content string) (string, string) {
			return name, strings.Replace(content, "<calcPr ", `<calcPr fullCalcOnLoad="1" `, 1)
		}),
		"zip: the workbook holds no resu": workbook(t, "id,zip\na\n", func(book *excelize.File) { must(t, book.SetCellFormula(firstTab, "B2", "1+1")) }),
		"valid, but its parts are in UTF-16": repack(t, plain, func(name, content string) (string, string) {
			wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.Replace(content, "UTF-8", "UTF-16", 1))
			return name, wide
		}),
		"valid, but its parts are not in the folder xl": repack(t, plain, func(name, content string) (string, string) {
			return strings.TrimPrefix(name, "xl/"), strings.ReplaceAll(content, "xl/", "")
		}),
	} {
		folder(t, "b.xlsx", book)
		if got := mistakesIn(t, "subscriber_files: b.xlsx"); len(got) != 1 || !strings.Contains(got[0].String(), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
	folder(t, "b.xlsx", replaced(`<c r="B2"><v>10001</v>`, `<c r="B2" t="str"><f>""</f><v></v>`))
	checkHolds(t, read(t, header+"subscriber_files: b.xlsx"), `{"id":"a","username":"a","status":"active"}`)
}
