package subscribers

import (
	"bufio"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// maxAttributeColumns keeps a file from growing with subscribers times names. Further names share a column.
const maxAttributeColumns = 100

// WriteCSV writes subscribers so that [ReadCSV] returns them unchanged, and so that a spreadsheet takes
// no cell for a formula. It ranges over all twice, first to find the attribute columns.
func WriteCSV(w io.Writer, all iter.Seq[Subscriber]) error {
	layout := layOut(all)
	out := bufio.NewWriter(w)
	if err := writeRow(out, layout.header()); err != nil {
		return err
	}
	var cells []string
	written := 0
	for s := range all {
		cells = layout.appendCells(cells[:0], &s)
		if err := writeRow(out, cells); err != nil {
			return err
		}
		written++
	}
	if written != layout.rows {
		return errors.New("the subscribers changed while they were written: WriteCSV needs a sequence that it can range over twice")
	}
	return out.Flush()
}

type layout struct {
	fixed      []column
	attributes []string // the names that have a column, sorted
	pairs      bool     // whether other names need the attributes column
	rows       int
}

func layOut(all iter.Seq[Subscriber]) layout {
	l := layout{fixed: fixedColumns()}
	purchases := false
	for s := range all {
		l.rows++
		purchases = purchases || len(s.Purchases) > 0
		for name := range s.Attributes {
			if i, found := slices.BinarySearch(l.attributes, name); !found && sheet.IsPlain(name) && !sheet.HidesFormula(name) {
				l.attributes = slices.Insert(l.attributes, i, name)
			} else if !found {
				l.pairs = true
			}
			if len(l.attributes) > maxAttributeColumns {
				l.attributes, l.pairs = l.attributes[:maxAttributeColumns], true
			}
		}
	}
	if purchases {
		l.fixed = append(l.fixed, purchasesColumn())
	}
	return l
}

func (l *layout) header() []string {
	var cells []string
	for _, c := range l.fixed {
		cells = append(cells, string(c.Key))
	}
	for _, name := range l.attributes {
		cells = append(cells, attributePrefix+name)
	}
	if l.pairs {
		cells = append(cells, keyAttributes)
	}
	return cells
}

func (l *layout) appendCells(cells []string, s *Subscriber) []string {
	add := func(value string, present bool) {
		if present {
			value = sheet.WriteValue(value)
		}
		cells = append(cells, value)
	}
	for _, c := range l.fixed {
		if value := c.write(s); sheet.HasGainedPoint(value) && c.Form == sheet.Code {
			cells = append(cells, "'"+value)
		} else {
			add(value, value != "")
		}
	}
	for _, name := range l.attributes {
		value, present := s.Attributes[name]
		add(value, present)
	}
	if l.pairs {
		value := sheet.WritePairs(func(yield func(name, value string) bool) {
			for _, name := range slices.Sorted(maps.Keys(s.Attributes)) {
				if _, hasColumn := slices.BinarySearch(l.attributes, name); !hasColumn && !yield(name, s.Attributes[name]) {
					return
				}
			}
		})
		add(value, value != "")
	}
	return cells
}

// writeRow quotes a cell that holds any separator, not only ours, since a spreadsheet may split at several.
func writeRow(out *bufio.Writer, cells []string) error {
	line := out.AvailableBuffer()
	for i, text := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		if strings.ContainsAny(text, sheet.Separators+`"`) {
			text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
		line = append(line, text...)
	}
	_, err := out.Write(append(line, '\n'))
	return err
}
