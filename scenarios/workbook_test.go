package scenarios_test

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// workbook saves what edit makes of a workbook that has the CSV text as Sheet1.
func workbook(t testing.TB, text string, edit func(*excelize.File)) string {
	t.Helper()
	book := excelize.NewFile()
	fill(t, book, "Sheet1", text)
	if edit != nil {
		edit(book)
	}
	saved, err := book.WriteToBuffer()
	must(t, err)
	return saved.String()
}

func fill(t testing.TB, book *excelize.File, name, text string) {
	t.Helper()
	_, err := book.NewSheet(name)
	must(t, err)
	rows := csv.NewReader(strings.NewReader(text))
	rows.FieldsPerRecord = -1
	for cells, err := rows.Read(); err != io.EOF; cells, err = rows.Read() {
		must(t, err)
		line, _ := rows.FieldPos(0)
		must(t, book.SetSheetRow(name, fmt.Sprint("A", line), &cells))
	}
}

func setFormatted[T int | float64 | time.Time](t testing.TB, book *excelize.File, cell string, value T, format string) {
	t.Helper()
	style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
	must(t, err)
	must(t, book.SetCellValue("Sheet1", cell, value))
	must(t, book.SetCellStyle("Sheet1", cell, cell, style))
}

func TestPineFromWorkbooks(t *testing.T) {
	want := load(t, "testdata/sheets/pine.yaml")
	var files []string
	for _, name := range []string{"pine.yaml", "catalog.yaml", "lineup.csv", "accounts.csv", "blackouts.csv"} {
		data, err := os.ReadFile(filepath.Join("testdata/sheets", name))
		must(t, err)
		text := strings.ReplaceAll(string(data), ".csv", ".xlsx")
		if strings.HasSuffix(name, ".csv") {
			text = workbook(t, text, func(book *excelize.File) {
				if name == "accounts.csv" {
					setFormatted(t, book, "D2", 2134, "00000")
					setFormatted(t, book, "D3", 2134, "00000")
				}
			})
		}
		files = append(files, strings.ReplaceAll(name, ".csv", ".xlsx"), text)
	}
	folder(t, files...)
	got := load(t, "pine.yaml")
	if marshal(t, got) != marshal(t, want) {
		t.Errorf("got  %s\nwant %s", marshal(t, got), marshal(t, want))
	}
	checkMessages(t, got.Warnings, `lineup.xlsx:2:1: the column "Ch #"`, `accounts.xlsx:1:1: the column "Test Case"`,
		`accounts.xlsx:1:7: the column "Notes"`, `accounts.xlsx:7:1: the row "Total"`)
}

func TestAWorkbooksDatesAreReadWhateverTheirFormat(t *testing.T) {
	start := time.Date(2040, 4, 1, 13, 0, 0, 0, time.UTC)
	book := workbook(t, "Channel,Date,Start,End,Decision\nA,,,,Deny\nA,,,,Deny\n", func(book *excelize.File) {
		setFormatted(t, book, "C2", start, "d/m/yy h:mm")
		setFormatted(t, book, "D2", start.Add(4*time.Hour), "mmm d")
		setFormatted(t, book, "B3", time.Date(2040, 4, 2, 0, 0, 0, 0, time.UTC), "dd.mm.yyyy")
		setFormatted(t, book, "C3", 22.5/24, "h:mm AM/PM")
		setFormatted(t, book, "D3", 0, "h:mm")
	})
	const head = header + "channels: {A: }\n"
	folder(t, "s.yaml", head+"rule_files: {file: r.xlsx, timezone: America/New_York}", "r.xlsx", book, "bare.yaml", head+"rule_files: r.xlsx")
	checkHolds(t, load(t, "s.yaml"), `"from":"2040-04-01T17:00:00Z","until":"2040-04-01T21:00:00Z"`, `"from":"2040-04-03T02:30:00Z","until":"2040-04-03T04:00:00Z"`)
	if _, err := (scenarios.Loader{}).Load("bare.yaml"); !strings.HasPrefix(fmt.Sprint(err), "r.xlsx:2:3: from: the time has no zone") {
		t.Errorf("got %v", err)
	}
}

func TestMergedCellsCountInEachRow(t *testing.T) {
	folder(t, "s.yaml", header+"channel_files: l.xlsx", "l.xlsx", workbook(t, "Our line-up\nChannel,Network,Basic\nA,Net,x\nB,,\nC,,\n", func(book *excelize.File) {
		must(t, book.MergeCell("Sheet1", "A1", "C1"))
		must(t, book.MergeCell("Sheet1", "B3", "B4"))
		must(t, book.MergeCell("Sheet1", "C3", "C5"))
	}))
	checkHolds(t, load(t, "s.yaml"), `"channels":{"A":{"network":"Net"},"B":{"network":"Net"},"C":{}},"packages":{"Basic":{"channels":["A","B","C"]}}`)
}

func TestCellsThatAreMergedOverColumns(t *testing.T) {
	folder(t, "s.yaml", header+"channel_files: l.xlsx", "l.xlsx", workbook(t, "Channel,Basic,Plus,Top\nSports\nA,x\nB,,x\nC\n", func(book *excelize.File) {
		must(t, book.MergeCell("Sheet1", "A2", "D2"))
		must(t, book.MergeCell("Sheet1", "B3", "C3"))
		must(t, book.MergeCell("Sheet1", "C4", "D5"))
	}))
	s := load(t, "s.yaml")
	checkHolds(t, s, `"channels":{"A":{},"B":{},"C":{}},"packages":{"Basic":{"channels":["A"]},"Plus":{"channels":["A","B","C"]},"Top":{"channels":["B","C"]}}`)
	checkMessages(t, s.Warnings, `l.xlsx:2:1: the row "Sports"`)
}

func TestATextThatIsMergedOverColumns(t *testing.T) {
	merged := func(text string, corners ...string) string {
		return workbook(t, text, func(book *excelize.File) {
			for area := range slices.Chunk(corners, 2) {
				must(t, book.MergeCell("Sheet1", area[0], area[1]))
			}
		})
	}
	folder(t, "marks.xlsx", merged("Channel,Basic,Plus,Top\nA,HD\nB,,,x\nC,x,x,x\nD,x,x,x\n", "B2", "C3"),
		"wide.xlsx", merged("User ID,,Package,Add-ons\nal,,Basic\n", "A1", "B1", "A2", "B2", "C2", "D2"),
		"two.xlsx", merged("User ID,TV Rating,Movie Rating\nal,PG\nbo\n", "B2", "C3"))
	s := read(t, header+"channel_files: {file: marks.xlsx, values: {packages: {HD: x}}}\nsubscriber_files: wide.xlsx")
	checkHolds(t, s, `"Basic":{"channels":["A","B","C","D"]},"Plus":{"channels":["A","B","C","D"]},"Top":{"channels":["B","C","D"]}`, `"username":"al","packages":["Basic"]`)
	checkMessages(t, s.Warnings)
	checkMessages(t, mistakesIn(t, "subscriber_files: two.xlsx"),
		`two.xlsx:2:2: "PG" is merged over the columns "TV Rating" and "Movie Rating"`, `two.xlsx:3:2: "PG" is merged`)
}

func TestAZoneThatAFormatShows(t *testing.T) {
	folder(t, "r.xlsx", workbook(t, "Date,Start,End,Decision\n2040-04-01,,,Deny\n", func(book *excelize.File) {
		setFormatted(t, book, "B2", 0.5, `h:mm AM/PM "PT"`)
		setFormatted(t, book, "C2", 0.75, `h:mm AM/PM "Pacific"`)
	}))
	checkHolds(t, read(t, header+"rule_files: {file: r.xlsx, timezone: UTC}"), `"from":"2040-04-01T19:00:00Z","until":"2040-04-02T01:00:00Z"`)
}

func TestLongNumbersInTheGeneralFormat(t *testing.T) {
	accounts := func(id int) string {
		return workbook(t, "id\n", func(book *excelize.File) { setFormatted(t, book, "A2", id, "General") })
	}
	folder(t, "exact.xlsx", accounts(123456789012), "long.xlsx", accounts(8155100012345678), "rounded.xlsx", accounts(123457000000))
	checkHolds(t, read(t, header+"subscriber_files: exact.xlsx"), `"id":"123456789012"`)
	checkMessages(t, mistakesIn(t, "subscriber_files: [long.xlsx, rounded.xlsx]"), "long.xlsx:2:1: id: 8.155", "rounded.xlsx:2:1: id: 1.23457E+11 is a number that")
}

func TestANumberOfSixteenDigitsIsRefusedInAnyFormat(t *testing.T) {
	// A spreadsheet stores the first for 8155100012345678.
	folder(t, "a.xlsx", workbook(t, "id\n", func(book *excelize.File) {
		setFormatted(t, book, "A2", 8155100012345670, "0")
		setFormatted(t, book, "A3", 8155100012345680, "0000-0000-0000-0000")
		must(t, book.SetCellValue("Sheet1", "A4", 8155100012345690))
		setFormatted(t, book, "A5", 815510001234567, "0")
		must(t, book.SetCellValue("Sheet1", "A6", "8155100012345600"))
	}))
	checkMessages(t, mistakesIn(t, "subscriber_files: a.xlsx"),
		"a.xlsx:2:1: id: 8.15510001234567E+15 is a number that a spreadsheet has rounded", "a.xlsx:3:1: id: 8.155", "a.xlsx:4:1: id: 8.155")
}

func TestChoosingASheet(t *testing.T) {
	book := workbook(t, "Read me first\n", func(book *excelize.File) {
		fill(t, book, "Staging", "User ID,Zip\nal,2134\n")
		fill(t, book, "Lineup", "Channel,Basic\nA,x\n")
		fill(t, book, "Live", "User ID\nbo\n")
		fill(t, book, "Old", "Channel\nZ\n")
		must(t, book.SetSheetVisible("Old", false))
	})
	folder(t, "b.xlsx", book, "p.csv", "id\n")
	s := read(t, header+"channel_files: b.xlsx\nsubscriber_files: {file: b.xlsx, sheet: staging}")
	checkHolds(t, s, `"channels":{"A":{}}`, `"id":"al"`)
	checkMessages(t, s.Warnings, `s.yaml:3:16: of the 4 sheets of b.xlsx only "Lineup" is read`, `b.xlsx[Staging]:2:2: subscriber "al": the zip "2134"`)
	checkMessages(t, mistakesIn(t, "subscriber_files: [b.xlsx, {file: b.xlsx, sheet: Lve}, {file: p.csv, sheet: A}]"),
		"s.yaml:3:20: b.xlsx has the sheets Sheet1, Staging, Lineup, Live: say which", `s.yaml:3:50: b.xlsx: unknown sheet "Lve" (did you mean "Live"?)`, "s.yaml:3:77: p.csv is text")
}

func TestWorkbooksThatAreRefused(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "xl/sharedStrings.xml", Method: zip.Deflate, UncompressedSize64: 128<<20 + 1})
	must(t, err)
	must(t, archive.Close())
	for want, book := range map[string]string{
		"unpacked, it is larger than the limit of 128 MiB": bomb.String(),
		"this is an .xls workbook, or one with a password": "\xd0\xcf\x11\xe0",
		"a damaged one": workbook(t, "id\na\n", nil)[:1000],
		"b.xlsx:2:2: zip: the workbook holds no result for this formula": workbook(t, "id,zip\na\n", func(book *excelize.File) {
			must(t, book.SetCellFormula("Sheet1", "B2", "1+1"))
		}),
		`b.xlsx:2:3: "stray" stands in a column that has no header`: workbook(t, "id\na,,stray\n", nil),
	} {
		folder(t, "b.xlsx", book)
		if got := mistakesIn(t, "subscriber_files: b.xlsx"); len(got) != 1 || !strings.Contains(got[0].String(), want) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestTimeCellsThatMayLackTheirPM(t *testing.T) {
	const builtInHourAndMinute = 20
	custom := "h.mm"
	for _, style := range []excelize.Style{{NumFmt: builtInHourAndMinute}, {CustomNumFmt: &custom}} {
		game := func(start, end float64) string {
			return workbook(t, "Date,Start,End,Decision\n2040-04-01,,,Deny\n", func(book *excelize.File) {
				id, err := book.NewStyle(&style)
				must(t, err)
				must(t, book.SetSheetRow("Sheet1", "B2", &[]float64{start / 24, end / 24}))
				must(t, book.SetCellStyle("Sheet1", "B2", "C2", id))
			})
		}
		folder(t, "long.xlsx", game(11, 2), "early.xlsx", game(7, 10))
		checkMessages(t, mistakesIn(t, "rule_files: {file: long.xlsx, timezone: UTC}"), `long.xlsx:2:3: until: "11:00" to "2:00" would last over 12 hours`)
		checkMessages(t, read(t, header+"rule_files: {file: early.xlsx, timezone: UTC}").Warnings, `early.xlsx:2:2: "7:00" is read as a time of the morning`)
	}
}

func TestEndsAndDurationsInEitherDateSystem(t *testing.T) {
	const head, written = "Date,Start,End,Duration,Decision\n", "2040-04-01,19:00,,3:10,Deny\n2040-04-02,19:00,,48:00,Deny\n2040-04-03,22:00,25:00,,Deny\n"
	want := []string{`"until":"2040-04-01T22:10:00Z"`, `"until":"2040-04-04T19:00:00Z"`, `"from":"2040-04-03T22:00:00Z","until":"2040-04-04T01:00:00Z"`}
	for from1904, april3 := range map[bool]int{false: 51229, true: 49767} {
		folder(t, "r.csv", head+written, "r.xlsx", workbook(t, head+written, func(book *excelize.File) {
			must(t, book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
			setFormatted(t, book, "D2", 190.0/60/24, "[h]:mm")
			setFormatted(t, book, "B3", 19.0/24, "hh.mm")
			setFormatted(t, book, "D3", 2, "[h]:mm")
			setFormatted(t, book, "A4", april3, "yyyymmdd")
			setFormatted(t, book, "B4", 22.0/24, "hhmm")
			setFormatted(t, book, "C4", 25.0/24, "[h]:mm")
		}))
		checkHolds(t, read(t, header+"rule_files: {file: r.xlsx, timezone: UTC}"), want...)
		checkHolds(t, read(t, header+"rule_files: {file: r.csv, timezone: UTC}"), want...)
	}
}

func TestAZeroThatAwaitsCalculation(t *testing.T) {
	lineup := func(awaits bool) string {
		return workbook(t, "Channel,Basic\nA\nB,x\nTotal\n", func(book *excelize.File) {
			must(t, book.SetCalcProps(&excelize.CalcPropsOptions{FullCalcOnLoad: &awaits}))
			const cell = `<c r="B%d"><f>B3</f><v>0</v></c>`
			book.Sheet.Delete("xl/worksheets/sheet1.xml")
			book.Pkg.Store("xl/worksheets/sheet1.xml", fmt.Appendf(nil, `<worksheet><sheetData><row><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>`+
				`<row><c t="s"><v>2</v></c>`+cell+`</row><row><c t="s"><v>3</v></c><c t="s"><v>4</v></c></row><row><c t="s"><v>5</v></c>`+cell+`</row></sheetData></worksheet>`, 2, 4))
		})
	}
	folder(t, "awaits.xlsx", lineup(true), "done.xlsx", lineup(false))
	checkMessages(t, mistakesIn(t, "channel_files: awaits.xlsx"), "awaits.xlsx:2:2: packages: the workbook holds no result for this formula")
	checkHolds(t, read(t, header+"channel_files: done.xlsx"), `"Basic":{"channels":["B"]}`)
}

func TestAHeaderOfTwoRows(t *testing.T) {
	folder(t, "l.xlsx", workbook(t, "Channel,Packages\n,Basic,Sports\nA,x,x\n", func(book *excelize.File) {
		must(t, book.MergeCell("Sheet1", "A1", "A2"))
		must(t, book.MergeCell("Sheet1", "B1", "C1"))
	}))
	checkMessages(t, mistakesIn(t, "channel_files: l.xlsx"), `l.xlsx:1:2: the header "Packages" is merged over columns that differ in the next row`)
}

func TestAnUnknownPackageNamesItsColumn(t *testing.T) {
	folder(t, "l.csv", "Channel,Basic\nA,1.00\n")
	checkMessages(t, mistakesIn(t, "channel_files: l.csv\nsubscribers: [{id: al, packages: [Basic]}]"),
		`s.yaml:4:35: subscriber "al": unknown package "Basic": its column at l.csv:1:9 is passed over`)
}
