// Package sheet reads CSV files and .xlsx workbooks into rows with positions. Every header, row and cell is
// understood for certain, or declared in a [Layout], or reported as a [Mistake] that ends with what settles it.
package sheet

import (
	"fmt"
	"iter"
	"strconv"
	"strings"
	"unicode"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Layout is what a scenario declares about one of its files. Columns are named by their header or their key.
type Layout struct {
	Tabs     []string
	Columns  map[string]string            // by header: the key
	Values   map[string]map[string]string // by column: what the sheet's words stand for
	Defaults map[string]string            // by column: the text of an empty or missing cell
	Skip     []string                     // headers of columns, and first cells of rows
	FillDown []string                     // columns in which a blank repeats the cell above
	// Zone is the time zone of times that name none.
	Zone           string
	Order          DateOrder
	Hidden, Struck Treatment
	// AsWritten takes a cell at its word where it would be doubted.
	AsWritten bool
	// Known reports whether the scenario defines a name that stands in a list.
	Known func(key Key, name string) bool
}

// Treatment says what becomes of hidden or struck-through cells. With none, they are mistakes.
type Treatment string

// The treatments.
const (
	Keep Treatment = "keep"
	Drop Treatment = "drop"
)

// Position counts from 1: a text's lines and characters, or a workbook's rows and columns.
// Tab is set in a workbook that has several.
type Position struct {
	Tab          string
	Line, Column int
}

// Mistake is something that a sheet leaves uncertain. One that is about the file as a whole has no line.
type Mistake struct {
	Position
	Message string
	// lines are all that have the same mistake.
	lines []int
}

// tab is a CSV file, or one sheet of a workbook. Its rows can be ranged over many times.
type tab struct {
	name   string
	hidden bool
	rows   iter.Seq[*Row]
	// hiddenColumns is nil in a CSV file.
	hiddenColumns map[int]bool
}

// Read passes each table of a file to read, and returns the mistakes that were found in the meantime.
// The error is for a file that cannot be opened at all.
func Read(data []byte, kind *Kind, layout Layout, read func(*Table)) ([]Mistake, error) {
	f := newFile(kind, layout)
	open := f.csvTables
	if IsWorkbook(data) {
		open = f.workbookTables
	}
	tables, err := open(data)
	for _, t := range tables {
		if t.prepare() {
			read(t)
		}
	}
	for i, m := range f.mistakes {
		if len(m.lines) > 1 {
			f.mistakes[i].Message = "on lines " + listLines(m.lines) + ": " + m.Message
		}
	}
	return f.mistakes, err
}

const maxMistakes = 1000

// report folds a mistake into an earlier one of the same column that differs only in its figures,
// unless they are settled by different lines.
func (f *file) report(at Position, column int, format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	cause, line, _ := strings.Cut(message, "give the file ")
	kind := fmt.Sprint(at.Tab, column, strings.Join(strings.FieldsFunc(cause, unicode.IsDigit), ""), line)
	if i, seen := f.reported[kind]; !seen || at.Line == 0 {
		f.reported[kind] = len(f.mistakes)
		f.mistakes = append(f.mistakes, Mistake{Position: at, Message: message, lines: []int{at.Line}})
	} else if m := &f.mistakes[i]; m.lines[len(m.lines)-1] != at.Line {
		m.lines = append(m.lines, at.Line)
	}
}

func listLines(lines []int) string {
	const listed = 8
	few := strings.ReplaceAll(strings.Trim(fmt.Sprint(lines[:min(len(lines), listed)]), "[]"), " ", ", ")
	if len(lines) > listed {
		return fmt.Sprintf("%s and %d more", few, len(lines)-listed)
	}
	return few
}

// Quote shows a cell in a message, in a form that YAML reads too.
func Quote(cell string) string { return strconv.Quote(text.Clip(cell, 120)) }
