package scenarios

import (
	"encoding"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

const maxSheetBytes = 256 << 20

// sheetFile names a sheet, and declares what the sheet itself leaves uncertain.
type sheetFile struct {
	File      string                       `json:"file" required:"" doc:"A CSV or .xlsx file, relative to this file."`
	Sheet     []string                     `json:"sheet,omitempty" most:"1000" doc:"The workbook's tab, or a list of tabs. Default: the only one that could hold rows."`
	Columns   map[string]string            `json:"columns,omitempty" doc:"The key that each header stands for. packages.NAME makes a column of marks, and column 7 names one that has no header."`
	Values    map[string]map[string]string `json:"values,omitempty" doc:"By key or header: what the sheet's words stand for, as whole cells and as items of a list."`
	Defaults  map[string]string            `json:"defaults,omitempty" doc:"By key or header: what an empty or missing cell stands for."`
	FillDown  []string                     `json:"fill_down,omitempty" doc:"Keys or headers of the columns in which a blank cell repeats the one above it."`
	Skip      []string                     `json:"skip,omitempty" doc:"Headers of columns, and first cells of rows, to pass over."`
	Timezone  string                       `json:"timezone,omitempty" doc:"The zone of times that name none, such as America/New_York, UTC or -05:00. It also says what EST means in summer."`
	DateOrder sheet.DateOrder              `json:"date_order,omitempty" doc:"Whether 4/1/2040 has the month or the day first. Default: as the sheet's other dates show."`
	Hidden    sheet.Treatment              `json:"hidden,omitempty" doc:"Whether hidden or filtered rows and hidden columns count. Without it they are mistakes."`
	Struck    sheet.Treatment              `json:"struck,omitempty" doc:"Whether struck-through text counts. To drop a row's id, or a schedule's first column, drops the row. Without it such text is a mistake."`
	AsWritten bool                         `json:"as_written,omitempty" doc:"Take doubtful cells at their word: 7:00 is on the 24-hour clock, an odd zip or id is meant, a row of one cell is data, colour means nothing, and each rule is as_written."`
}

func sheetTypes() []yamldoc.Type {
	return []yamldoc.Type{yamldoc.Shorthand[sheetFile]("file"), yamldoc.Enum(sheet.MonthFirst, sheet.DayFirst), yamldoc.Enum(sheet.Keep, sheet.Drop)}
}

// sheetReader turns the rows of a document's sheets into the values that its text could hold, each with its place.
type sheetReader struct {
	*Scenario
	doc *document
	// at is the place of the document.
	at yamldoc.Place
	// named has the packages that only a line-up defines, and held, by their folded names, those that something else names.
	named []*namedPackage
	held  map[string]bool
	// unknownPackages has the mistake for each name that is no package's.
	unknownPackages map[string]string
}

func newSheetReader(s *Scenario, doc *document, at yamldoc.Place) *sheetReader {
	return &sheetReader{Scenario: s, doc: doc, at: at, held: map[string]bool{}, unknownPackages: map[string]string{}}
}

// table is a sheet whose header is understood.
type table struct {
	*sheet.Table
	file *sheetFile
	path string
	at   yamldoc.Place
}

// eachTable passes the tables of the files under a key of the document to read. It reports whether every file had one.
func (s *sheetReader) eachTable(key string, files []sheetFile, kind *sheet.Kind, known func(sheet.Key, string) bool, read func(table)) (complete bool) {
	complete = true
	for i := range files {
		t, found := table{file: &files[i], at: s.at.Key(key).Index(i)}, false
		t.read(kind, known, func() { found = true; read(t) })
		complete = complete && found
	}
	return complete
}

// read calls each whenever t has become another of its file's tables.
func (t *table) read(kind *sheet.Kind, known func(sheet.Key, string) bool, each func()) {
	f := t.file
	if _, err := sheet.LoadZone(f.Timezone); err != nil && f.Timezone != "" {
		t.at.Key("timezone").Wrong("%v", err)
		return
	}
	// The decoder leaves out a word that stands for nothing.
	for column, words := range t.at.Key("values").Pairs() {
		for theirs, ours := range words.Pairs() {
			if ours.IsNull() && f.Values[column.Text()] != nil {
				f.Values[column.Text()][theirs.Text()] = ""
			}
		}
	}
	path, data, ok := t.at.Key("file").ReadFile(f.File, maxSheetBytes)
	if !ok {
		return
	}
	t.path = path
	mistakes, err := sheet.Read(data, kind, sheet.Layout{
		Tabs: f.Sheet, Columns: f.Columns, Values: f.Values, Defaults: f.Defaults, FillDown: f.FillDown, Skip: f.Skip,
		Zone: f.Timezone, Order: f.DateOrder, Hidden: f.Hidden, Struck: f.Struck, AsWritten: f.AsWritten, Known: known,
	}, func(found *sheet.Table) {
		t.Table = found
		each()
	})
	if err != nil {
		t.at.Key("file").Wrong("cannot read %s: %v", path, err)
	}
	for _, m := range mistakes {
		if m.Line == 0 {
			t.at.Wrong("%s: %s", path, m.Message)
		} else {
			t.place(m.Position).Wrong("%s", m.Message)
		}
	}
}

func (t table) place(at sheet.Position) yamldoc.Place {
	name := t.path
	if at.Tab != "" {
		name += "[" + at.Tab + "]"
	}
	return t.at.In(yamldoc.Position{File: name, Line: at.Line, Column: at.Column})
}

// placeOf returns the place of a row, within which a key leads to its cell.
func (t table) placeOf(r *sheet.Row) yamldoc.Place {
	return t.place(r.At(nil)).WithKeys(func(key string) (yamldoc.Position, bool) {
		c := t.Find(sheet.Key(key))
		if !r.IsFilled(c) {
			return yamldoc.Position{}, false
		}
		return t.place(r.At(c)).Position(), true
	})
}

// failBlank takes the word, such as All, that a blank may stand for.
func (t table) failBlank(r *sheet.Row, c *sheet.Column, key sheet.Key, word string) {
	r.Fail(c, "the cell is blank, and may mean as above or %s: fill it in, for as above write %s, or for %[1]s give the file defaults: {%[3]s: %[1]s}", word, t.FillDownLine(c), key)
}

// defines reports whether the scenario has a name that stands in a sheet's list.
func (s *sheetReader) defines(key sheet.Key, name string) bool {
	switch strings.TrimPrefix(string(key), "not.") {
	case "package", "packages":
		return s.Catalog.HasPackage(name)
	case "channels", "resource", "purchases":
		return s.Catalog.Named(name) != nil
	}
	return false
}

// textIn returns a cell's text, or nothing for one such as N/A.
func textIn(r *sheet.Row, c *sheet.Column) string {
	if text := r.Text(c); !sheet.IsPlaceholder(text) {
		return text
	}
	return ""
}

// parseAll reads a cell's items as YAML would read them.
func parseAll[T any, P interface {
	*T
	encoding.TextUnmarshaler
}](r *sheet.Row, c *sheet.Column, items ...string) []T {
	values := make([]T, len(items))
	for i, item := range items {
		if err := P(&values[i]).UnmarshalText([]byte(item)); err != nil {
			r.Fail(c, "%v; or say what %s stands for under values", err, sheet.Quote(item))
		}
	}
	return values
}
