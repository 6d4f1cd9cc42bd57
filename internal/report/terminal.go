package report

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Page is text for a person at a terminal. All that is added to it is made printable.
type Page struct{ rows []string }

// Linef adds a line.
func (p *Page) Linef(format string, args ...any) { p.Row(fmt.Sprintf(format, args...)) }

// Row adds a line whose cells line up with those of the rows next to it.
func (p *Page) Row(cells ...string) {
	for i, cell := range cells {
		cells[i] = text.Printable(cell)
	}
	p.rows = append(p.rows, strings.Join(cells, "\t")+"\n")
}

// Field adds a row with a name and its value, unless that is empty.
func (p *Page) Field(name, value string) {
	if value != "" {
		p.Row(name+":", value)
	}
}

// Print writes the page in one piece.
func (p Page) Print(w io.Writer) error {
	var aligned strings.Builder
	table := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, strings.Join(p.rows, ""))
	_ = table.Flush() // a Builder takes all
	_, err := io.WriteString(w, aligned.String())
	return err
}
