// Package sheet reads CSV files and .xlsx workbooks as people keep them: it finds the header, tells what each
// column means, and gives the rows with the position of every cell.
package sheet

import "iter"

// Sheet is a CSV file or one sheet of a workbook. It serves one [Table] at a time.
type Sheet interface {
	// top yields the first lines, each as a mark for every way in which it may be cut into cells.
	top() iter.Seq[[]mark]
	// seek makes a mark's row the next. The zero offset is the top.
	seek(mark)
	// scan reads the next row into the buffer, and reports false at the end. A row that cannot be read has a problem.
	scan(*row) bool
	position(cell) Position
}

// mark is where a row starts.
type mark struct {
	place
	// separator is 0 in a workbook.
	separator byte
}

// place counts bytes of a text, or else a workbook's rows and columns.
type place struct {
	offset    int
	line      int
	lineStart int
}

type row struct {
	line    int
	cells   []cell
	problem *Problem
}

type cell struct {
	place
	text   string // without its quotes and padding
	quoted bool
	// covered says that a text to its left is merged over it, in a workbook.
	covered bool
}

func (r *row) filled() int {
	count := 0
	for i := range r.cells {
		if r.cells[i].text != "" {
			count++
		}
	}
	return count
}

// first returns the index of the first cell that is not empty, or -1.
func (r *row) first() int {
	for i := range r.cells {
		if r.cells[i].text != "" {
			return i
		}
	}
	return -1
}

// Position counts from 1: a text's lines and characters, or a workbook's rows and columns.
type Position struct{ Line, Column int }

// Problem is something that the keeper of a sheet should hear of.
type Problem struct {
	Position
	Severity Severity
	// Message says what is wrong, and how to mend it.
	Message string
	// Setting is columns, values, defaults or skip for a problem of the [Layout], which has no position.
	Setting string
	// UnknownColumn is the header as written, when the problem is that it means nothing.
	UnknownColumn string
}

// Severity says what becomes of the part of a sheet that a problem is about.
type Severity int

// The severities.
const (
	// Mistake is for what cannot be read, or could mean two things.
	Mistake Severity = iota
	// PassedOver is for a column or a row that is left out.
	PassedOver
	// Doubtful is for what is read, and may not be what was meant.
	Doubtful
)
