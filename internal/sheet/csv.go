package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Separators are those that a file may use without declaring it.
const Separators = ",;\t|"

// maxLineBytes bounds the memory of one row, whose cells take many times that of their text.
const maxLineBytes = 1 << 20

var (
	declaredSeparator = regexp.MustCompile(`(?i)^"?sep=([,;\t|:])`)
	spaceAfterQuote   = regexp.MustCompile(`"[ \x{a0}]+([,;\t|]|\n?$)`)
)

// csvTables cuts the text at the separator that gives the best header.
func (f *file) csvTables(data []byte) ([]*Table, error) {
	if len(f.Tabs) > 0 {
		return nil, errors.New("it is text, and has no tabs: remove sheet, or name the .xlsx file")
	}
	data, err := text.Decode(data)
	if err != nil {
		return nil, err
	}
	number := 0
	for line := range bytes.Lines(data) {
		if number++; len(line) > maxLineBytes {
			return nil, fmt.Errorf("line %d is longer than the limit of 1 MiB: shorten it", number)
		}
	}
	separators := Separators
	if declared := declaredSeparator.FindSubmatch(data); declared != nil {
		separators = string(declared[1])
	}
	var best *Table
	for _, separator := range separators {
		if t := f.newTable(tab{rows: csvRows(data, separator)}); best == nil || t.fit.beats(best.fit) {
			best, t.separator = t, string(separator)
		}
	}
	return []*Table{best}, nil
}

// csvRows goes on at the next line after a row that cannot be read.
func csvRows(data []byte, separator rune) iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		rest, line := data, 1
		for reader := newCSVReader(rest, separator); ; {
			before := int(reader.InputOffset())
			cells, err := readCells(reader)
			if errors.Is(err, io.EOF) {
				return
			}
			end := int(reader.InputOffset())
			r := &Row{source: bytes.TrimLeft(rest[before:end], "\n"), cells: cells}
			r.line = line + end - before - len(r.source)
			line = r.line + bytes.Count(r.source, []byte("\n"))
			if err != nil {
				var first []byte
				first, rest, _ = bytes.Cut(rest[end-len(r.source):], []byte("\n"))
				reader, line = newCSVReader(rest, separator), r.line+1
				r.reread(first, separator)
			}
			if !yield(r) {
				return
			}
		}
	}
}

// reread allows a quote inside a bare cell, and space after a quoted one, in a row of one line.
// LazyQuotes for the whole file would let an unclosed quote swallow rows in silence.
func (r *Row) reread(line []byte, separator rune) {
	tidy := spaceAfterQuote.ReplaceAll(line, []byte(`"$1`))
	var err error
	if r.cells, err = readCells(newCSVReader(tidy, separator)); errors.Is(err, csv.ErrBareQuote) {
		lazy := newCSVReader(append(tidy, "\n\n"...), separator)
		lazy.LazyQuotes = true
		// A quote that is still open takes in the empty line after this one.
		if r.cells, err = readCells(lazy); err == nil && lazy.InputOffset() > int64(len(tidy)+1) {
			err = csv.ErrQuote
		}
	}
	if r.unclosed = err != nil; r.unclosed {
		r.cells = []cell{{text: Trim(string(line)), column: 1}}
	}
}

func newCSVReader(data []byte, separator rune) *csv.Reader {
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma, reader.FieldsPerRecord, reader.ReuseRecord, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	return reader
}

func readCells(reader *csv.Reader) ([]cell, error) {
	texts, err := reader.Read()
	if err != nil {
		return nil, err
	}
	cells := make([]cell, len(texts))
	first, _ := reader.FieldPos(0)
	for i, text := range texts {
		line, column := reader.FieldPos(i)
		cells[i] = cell{text: Trim(text), line: int32(line - first), column: int32(column)}
	}
	return cells, nil
}
