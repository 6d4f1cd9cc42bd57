package subscribers

import (
	"bufio"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// maxAttributeColumns keeps a file from growing with subscribers times names. Further names share a column.
const maxAttributeColumns = 100

// WriteCSV writes subscribers so that a scenario's subscriber_files reads them back unchanged, and so that a
// spreadsheet takes no cell for a formula. It ranges over all twice, first to find the attribute columns.
func WriteCSV(w io.Writer, all iter.Seq[Subscriber]) error {
	layout := layOut(all)
	out := bufio.NewWriter(w)
	_ = writeRow(out, layout.header()) // the next write or Flush returns its error again
	written := 0
	for s := range all {
		if err := writeRow(out, layout.cells(&s)); err != nil {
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
	attributes []string // the names that have a column, sorted
	// pairs says that other names need the attributes column.
	pairs, purchases bool
	rows             int
}

func layOut(all iter.Seq[Subscriber]) (l layout) {
	for s := range all {
		l.rows++
		l.purchases = l.purchases || len(s.Purchases) > 0
		for name := range s.Attributes {
			i, found := slices.BinarySearch(l.attributes, name)
			// Headers that differ only in case or punctuation count as repeated.
			isTaken := func(other string) bool { return sheet.Loosen(other) == sheet.Loosen(name) }
			switch {
			case found:
			case len(l.attributes) < maxAttributeColumns && isPlain(name) && sheet.Tidy(name) == name && !hidesFormula(name) && !slices.ContainsFunc(l.attributes, isTaken):
				l.attributes = slices.Insert(l.attributes, i, name)
			default:
				l.pairs = true
			}
		}
	}
	return l
}

func (l *layout) header() []string {
	cells := strings.Fields("id username password name status packages channels max_tv_rating max_movie_rating block_unrated zip household home_networks tokens token")
	if l.purchases {
		cells = append(cells, "purchases")
	}
	for _, name := range l.attributes {
		cells = append(cells, "attributes."+name)
	}
	if l.pairs {
		cells = append(cells, "attributes")
	}
	return cells
}

func (l *layout) cells(s *Subscriber) []string {
	var networks, purchases, pairs []string
	for _, network := range s.HomeNetworks {
		networks = append(networks, network.String())
	}
	cells := []string{
		string(s.ID), s.Username, s.Password, s.Name, string(s.Status), spellList(s.Packages), spellList(s.Channels),
		string(s.MaxTVRating), string(s.MaxMovieRating), strconv.FormatBool(s.BlockUnrated), s.Zip, s.Household,
		spellList(networks), spellList(s.Tokens), s.ID.Token(),
	}
	for _, p := range s.Purchases {
		purchases = append(purchases, spellPair(p.Resource, spellTime(p.From)+".."+spellTime(p.Until)))
	}
	if l.purchases {
		cells = append(cells, strings.Join(purchases, ";"))
	}
	for i, value := range cells {
		cells[i] = spellCell(value, value != "")
	}
	for _, name := range l.attributes {
		value, present := s.Attributes[name]
		cells = append(cells, spellCell(value, present))
	}
	if !l.pairs {
		return cells
	}
	for _, name := range slices.Sorted(maps.Keys(s.Attributes)) {
		if !slices.Contains(l.attributes, name) {
			pairs = append(pairs, spellPair(name, s.Attributes[name]))
		}
	}
	return append(cells, spellCell(strings.Join(pairs, ";"), pairs != nil))
}

const formulaStarts = "=+-@"

// spellCell returns the plainest spelling that reads back as value, and that a spreadsheet takes as text.
func spellCell(value string, given bool) string {
	switch {
	case !given:
		return ""
	case hidesFormula(value):
		return "'" + strings.ReplaceAll(strconv.Quote(value), ";", `\x3b`)
	case !isPlain(value):
		return "'" + strconv.Quote(value)
	}
	if read, err := sheet.Unescape(value, true); err != nil || read != value || strings.IndexByte(formulaStarts+"#", value[0]) >= 0 {
		return "'" + value
	}
	return value
}

// hidesFormula reports whether a formula would start a cell in a spreadsheet that is set to split at
// semicolons, where our quotes do not hold.
func hidesFormula(value string) bool {
	return slices.ContainsFunc(strings.Split(value, ";")[1:], func(part string) bool {
		return strings.IndexAny(strings.TrimLeft(part, ` "`), formulaStarts) == 0
	})
}

// isPlain reports whether text survives in a cell without escapes.
func isPlain(text string) bool {
	return text != "" && sheet.Trim(text) == text && utf8.ValidString(text) && !strings.ContainsFunc(text, unicode.IsControl)
}

func spellItem(item, separators string) string {
	if isPlain(item) && !strings.ContainsAny(item, separators) && strings.IndexByte(formulaStarts+`"`, item[0]) < 0 {
		return item
	}
	return strconv.Quote(item)
}

func spellList(items []string) string {
	spelt := make([]string, len(items))
	for i, item := range items {
		spelt[i] = spellItem(item, sheet.ListSeparators)
	}
	return strings.Join(spelt, ";")
}

func spellPair(name, value string) string {
	return spellItem(name, sheet.ListSeparators+"=") + "=" + spellItem(value, sheet.ListSeparators)
}

func spellTime(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339Nano)
}

// writeRow quotes a cell that holds any separator, not only ours, since a spreadsheet may split at several.
func writeRow(out *bufio.Writer, cells []string) error {
	for i, text := range cells {
		if strings.ContainsAny(text, sheet.Separators+`"`) {
			cells[i] = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
		}
	}
	_, err := out.WriteString(strings.Join(cells, ",") + "\n")
	return err
}
