package subscribers

import (
	"fmt"
	"iter"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// Row is one subscriber of a CSV file. Its defaults are not filled in, and its strings point into the
// file's text; [Builder.Add] copies them.
type Row struct {
	Subscriber Subscriber
	Line       int // where the row starts, from 1

	table *sheet.Table
}

// Column returns the character column, from 1, of the cell for a key such as "packages". It is 1 when
// the row's first line has no such cell. It is valid only until the iteration moves on.
// It is low-level: see the package's doc.
func (r Row) Column(key string) int {
	if r.table == nil {
		return 1
	}
	if at := r.table.At(r.table.Find(sheet.Key(key))); at.Line == r.Line {
		return at.Column
	}
	return 1
}

// CSVError is one mistake in a CSV file.
type CSVError struct {
	Line, Column  int    // from 1; the column counts characters
	Message       string // what is wrong, and how to mend it
	UnknownColumn string // the header as written, when the mistake is that no such column exists
}

// Error returns line:column: message.
func (e *CSVError) Error() string {
	return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message)
}

// ReadCSV reads subscribers from UTF-8 text, as people and spreadsheets save it. Each step yields a row
// or an error. It goes on after an error, so that all mistakes are listed; a row with one is not yielded.
// It has no warnings, so a column or a row that a scenario would pass over is an error.
func ReadCSV(text string) iter.Seq2[Row, *CSVError] {
	return func(yield func(Row, *CSVError) bool) {
		report := func(p sheet.Problem) bool {
			if p.UnknownColumn != "" && p.Severity == sheet.PassedOver {
				p.Message = fmt.Sprintf("unknown column %.60q: delete it, or keep it as %.60q", p.UnknownColumn, attributePrefix+p.UnknownColumn)
			}
			return p.Severity == sheet.Doubtful || yield(Row{}, &CSVError{p.Line, p.Column, p.Message, p.UnknownColumn})
		}
		for row := range ReadSheet(func(kind *sheet.Kind) *sheet.Table { return sheet.Read(sheet.CSV(text), kind, sheet.Layout{}, report) }) {
			if !yield(row, nil) {
				return
			}
		}
	}
}

// ReadSheet yields the subscribers of the table that open returns, if any. It is how package scenarios reads
// subscriber_files, and takes types that other modules cannot name: they use [ReadCSV].
func ReadSheet(open func(*sheet.Kind) *sheet.Table) iter.Seq[Row] {
	return func(yield func(Row) bool) {
		columns := append(fixedColumns(), purchasesColumn(), column{Field: fieldOf(keyAttributes), read: byValue(readAttributes)})
		t := open(kindOf(columns))
		if t == nil {
			return
		}
		readers, id := readersOf(t, columns), t.Find(keyID)
		var s Subscriber
		warnedOfZip := false
		for t.Next() {
			// The id comes first, since the static token is checked against it.
			s = Subscriber{ID: ID(t.Text(id))}
			for i, read := range readers {
				if read == nil || i == id {
					continue
				}
				if err := read(&s, t, i); err != nil {
					t.Fail(i, err)
				}
			}
			if !t.Accept() {
				continue
			}
			if !warnedOfZip && s.Zip != "" && !sheet.IsPostalCode(s.Zip) {
				t.Doubt(t.At(t.Find(keyZip)), fmt.Sprintf("the zip %.40q does not look like a postal code, so rules may miss it: "+
					"write it as 02134, in a column that is formatted as text or as 00000", s.Zip))
				warnedOfZip = true
			}
			if !yield(Row{s, t.Line(), t}) {
				return
			}
		}
	}
}

// readersOf returns a reader for each of the table's columns that has a key.
func readersOf(t *sheet.Table, columns []column) []cellReader {
	readers := make([]cellReader, len(t.Columns))
	for i, c := range t.Columns {
		if name, isAttribute := strings.CutPrefix(string(c.Key), attributePrefix); isAttribute {
			readers[i] = byValue(func(s *Subscriber, value string) error { return setAttribute(s, name, value) })
			warnOfLostLimit(t, c, name)
		}
		for _, known := range columns {
			if known.Key == c.Key {
				readers[i] = known.read
			}
		}
	}
	return readers
}

func warnOfLostLimit(t *sheet.Table, c sheet.Column, attribute string) {
	name := sheet.Squeeze(attribute)
	isLimit := strings.Contains(name, "parental") || strings.Contains(name, "maxrating") || strings.Contains(name, "ratinglimit") ||
		strings.Contains(name, "tvrating") || strings.Contains(name, "movierating") || name == "rating"
	if isLimit && t.Find(keyMaxTVRating) < 0 && t.Find(keyMaxMovieRating) < 0 {
		t.Doubt(c.Position, fmt.Sprintf("%.60q is only a login attribute, and sets no parental limit: for a limit, name the column max_tv_rating", c.Header))
	}
}
