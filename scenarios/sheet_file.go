package scenarios

import (
	"encoding"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

const maxSheetBytes = 256 << 20

// sheetFile names a sheet, and declares what the sheet itself leaves uncertain.
type sheetFile sheet.Layout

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

// table is a sheet whose header is understood.
type table struct {
	*sheet.Table
	path string
	at   yamldoc.Place
}

// eachTable passes the tables of the files under a key of the document to read. It reports whether every file had one.
func (s *sheetReader) eachTable(key string, files []sheetFile, kind *sheet.Kind, known func(sheet.Key, string) bool, read func(table)) (complete bool) {
	complete = true
	for i := range files {
		files[i].Known = known
		complete = readSheet(sheet.Layout(files[i]), kind, s.at.Key(key).Index(i), read) && complete
	}
	return complete
}

// readSheet reports whether the file that is declared at a place has a table.
func readSheet(f sheet.Layout, kind *sheet.Kind, at yamldoc.Place, read func(table)) (found bool) {
	if _, err := sheet.LoadZone(f.Zone); err != nil && f.Zone != "" {
		at.Key("timezone").Wrong("%v", err)
		return false
	}
	// The decoder leaves out a word that stands for nothing.
	for column, words := range at.Key("values").Pairs() {
		for theirs, ours := range words.Pairs() {
			if ours.IsNull() && f.Values[column.Text()] != nil {
				f.Values[column.Text()][theirs.Text()] = ""
			}
		}
	}
	path, data, ok := at.Key("file").ReadFile(f.File, maxSheetBytes)
	if !ok {
		return false
	}
	mistakes, err := sheet.Read(data, kind, f, func(t *sheet.Table) {
		found = true
		read(table{t, path, at})
	})
	if err != nil {
		at.Key("file").Wrong("cannot read %s: %v", path, err)
	}
	for _, m := range mistakes {
		if m.Line == 0 {
			at.Wrong("%s: %s", path, m.Message)
		} else {
			table{path: path, at: at}.place(m.Position).Wrong("%s", m.Message)
		}
	}
	return found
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
