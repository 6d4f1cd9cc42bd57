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
	File      string                       `json:"file" required:"" doc:"A CSV or .xlsx file, relative to this file."`
	Tabs      []string                     `json:"sheet,omitempty" most:"1000" doc:"The workbook's tab, or a list of tabs. Default: the only one that could hold rows."`
	Columns   map[string]string            `json:"columns,omitempty" doc:"The key that each header stands for. packages.NAME makes a column of marks, and column 7 names one that has no header."`
	Values    map[string]map[string]string `json:"values,omitempty" doc:"By key or header: what the sheet's words stand for, as whole cells and as items of a list."`
	Defaults  map[string]string            `json:"defaults,omitempty" doc:"By key or header: what an empty or missing cell stands for."`
	FillDown  []string                     `json:"fill_down,omitempty" doc:"Keys or headers of the columns in which a blank cell repeats the one above it."`
	Skip      []string                     `json:"skip,omitempty" doc:"Headers of columns, and first cells of rows, to pass over."`
	Zone      string                       `json:"timezone,omitempty" doc:"The zone of times that name none, such as America/New_York, UTC or -05:00. It also says what EST means in summer."`
	Order     DateOrder                    `json:"date_order,omitempty" doc:"Whether 4/1/2040 has the month or the day first. Default: as the sheet's other dates show."`
	Hidden    Treatment                    `json:"hidden,omitempty" doc:"Whether hidden or filtered rows and hidden columns count. Without it they are mistakes."`
	Struck    Treatment                    `json:"struck,omitempty" doc:"Whether struck-through text counts. To drop a row's id, or a schedule's first column, drops the row. Without it such text is a mistake."`
	AsWritten bool                         `json:"as_written,omitempty" doc:"Take doubtful cells at their word: 7:00 is on the 24-hour clock, an odd zip or id is meant, a row of one cell is data, a purchase ends as its last date begins, colour means nothing, and each rule is as_written."`
	// Known reports whether the scenario defines a name that stands in a list.
	Known func(key Key, name string) bool `json:"-"`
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
	// title is the name of a workbook's tab, and so is name if there are several.
	title, name string
	hidden      bool
	rows        iter.Seq[*Row]
	// hiddenColumns is nil in a CSV file.
	hiddenColumns map[int]bool
}

// Read passes each table of a file to read, and returns the mistakes that were found in the meantime.
// The error is for a file that cannot be opened at all.
func Read(data []byte, kind *Kind, layout Layout, read func(*Table)) ([]Mistake, error) {
	f := newFile(kind, layout)
	open := f.csvTables
	if isWorkbook(data) {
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
