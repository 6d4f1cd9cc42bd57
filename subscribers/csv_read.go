package subscribers

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// Row is one subscriber of a CSV file. Its defaults are not filled in, and its strings point into the
// file's text; [Builder.Add] copies them.
type Row struct {
	Subscriber Subscriber
	Line       int // where the row starts, from 1

	reader *csvReader
}

// Column returns the character column, from 1, of the cell for a key such as "packages". It is 1 when
// the row's first line has no such cell. It is valid only until the iteration moves on.
func (r Row) Column(key string) int {
	if r.reader == nil {
		return 1
	}
	if i, found := r.reader.places[key]; found && i < len(r.reader.cells) && r.reader.cells[i].line == r.Line {
		return r.reader.column(r.reader.cells[i].position)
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
func ReadCSV(text string) iter.Seq2[Row, *CSVError] {
	return func(yield func(Row, *CSVError) bool) {
		r := &csvReader{scanner: scanner{text: text}, names: newColumnNames(), places: map[string]int{}}
		if usable := r.readHeader(); !r.flush(yield) || !usable {
			return
		}
		for !r.done() {
			if r.skipComment() {
				continue
			}
			if err := r.scan(); err != nil {
				r.fail(err)
			} else if r.holdsSubscriber() {
				r.readRow()
				if len(r.errors) == 0 && !yield(Row{r.subscriber, r.start.line, r}, nil) {
					return
				}
			}
			if !r.flush(yield) {
				return
			}
		}
	}
}

type csvReader struct {
	scanner
	names      columnNames
	columns    []column       // by cell; no key under an empty header, no read under a faulty one
	places     map[string]int // the cell of each key
	subscriber Subscriber
	errors     []*CSVError // not yet yielded
}

func (r *csvReader) fail(err *CSVError) {
	r.errors = append(r.errors, err)
}

func (r *csvReader) flush(yield func(Row, *CSVError) bool) bool {
	for _, err := range r.errors {
		if !yield(Row{}, err) {
			return false
		}
	}
	r.errors = nil
	return true
}

// holdsSubscriber tells subscribers from empty rows and comments, and from rows that would be misread
// as subscribers, which it reports.
func (r *csvReader) holdsSubscriber() bool {
	i := slices.IndexFunc(r.cells, func(c cell) bool { return c.text != "" })
	if i < 0 {
		return false
	}
	first := r.cells[i]
	switch {
	case first.text[0] == '#' && isComment(first.text) && r.filled() == 1:
	case first.text[0] == '#' && i == 0 && !isFormulaError(first.text):
		r.fail(r.errorAt(first.position, `%.40q may be a comment or a value: start a comment with "# ", or a value with an apostrophe`, first.text))
	case r.repeatsHeader():
		r.fail(r.errorAt(first.position, "the header is repeated here: delete this row, or put the rows below it in a file of their own"))
	case len(r.cells) == 1 && strings.ContainsAny(first.text, ",;\t") && (!first.quoted || len(r.places) > 1):
		r.fail(r.errorAt(first.position, "the row is one cell, %.40q: give it the header's columns, separated by %q", first.text, r.separator))
	default:
		return true
	}
	return false
}

func (r *csvReader) repeatsHeader() bool {
	if !slices.ContainsFunc(r.cells, func(c cell) bool { return len(c.text) == len(keyID) && strings.EqualFold(c.text, keyID) }) {
		return false
	}
	var guess headerGuess
	guess.judge(r.cells, r.names)
	// "id" is also a language code and a state, and "password" a password.
	return guess.known == guess.filled
}

func (r *csvReader) readRow() {
	r.subscriber = Subscriber{}
	for i := range r.cells {
		// The cells before a stray one have probably slipped too, so their errors would only mislead.
		if c := &r.cells[i]; c.text != "" && i >= len(r.columns) {
			r.fail(r.errorAt(c.position, "the row has more cells than the header, from %.40q: put quotes round a cell that holds %q, or name the column", c.text, r.separator))
			return
		} else if c.text != "" && r.columns[i].key == "" {
			r.fail(r.errorAt(c.position, "%.40q stands in a column that has no header: name the column, or put quotes round a cell that holds %q", c.text, r.separator))
			return
		}
	}
	// The id comes first, since the static token is checked against it.
	id := r.places[keyID]
	if id < len(r.cells) {
		r.readCell(id)
	}
	if r.subscriber.ID == "" && len(r.errors) == 0 {
		r.fail(r.errorAt(r.cells[min(id, len(r.cells)-1)].position, "the row has no id: fill it in, or delete the row"))
	}
	for i := range min(len(r.cells), len(r.columns)) {
		if i != id {
			r.readCell(i)
		}
	}
}

func (r *csvReader) readCell(i int) {
	c, column := &r.cells[i], &r.columns[i]
	if c.text == "" || column.read == nil {
		return
	}
	if err := r.readInto(column, c); err != nil {
		r.fail(r.errorAt(c.position, "%.60s: %v", column.key, err))
	}
}

func (r *csvReader) readInto(column *column, c *cell) error {
	if c.quoted && r.swallowsRows(c.text) {
		return errors.New(`this quote runs on over whole rows: end the cell with ", and write "" for a quote inside it`)
	}
	if hasGainedPoint(c.text) && column.holdsCode() {
		return fmt.Errorf("%.40s was saved as a number: save the column as text, or write '%.40[1]s to mean just that", c.text)
	}
	value, err := readValue(c.text)
	// ="" is how some exports leave a cell empty.
	if err == nil && (value != "" || c.text[0] == '\'') {
		err = column.read(&r.subscriber, value)
	}
	return err
}

// swallowsRows spots two stray quotes that pair up, which is valid CSV and would hide the rows between them.
func (r *csvReader) swallowsRows(text string) bool {
	lines := strings.Count(text, "\n")
	return lines > 0 && len(r.columns) > 2 && strings.Count(text, string(r.separator)) >= lines*(len(r.columns)-1)
}
