package subscribers

import (
	"strings"
)

const (
	separators = ",;\t|"

	// How far down a header is looked for.
	headerLines = 1000
	headerBytes = 1 << 20
)

// headerGuess is one line, split at one separator, judged as a header.
type headerGuess struct {
	start     position
	separator byte
	known     int // cells that name a column
	filled    int
	hasID     bool
}

func (g headerGuess) beats(other headerGuess) bool {
	if g.hasID != other.hasID {
		return g.hasID
	}
	return g.known > other.known
}

// findHeader returns the first row that names id and mostly known columns, or else the nearest thing to
// it, so that the errors are about the row that was meant as the header.
func findHeader(text string, names columnNames) (best headerGuess) {
	lines := scanner{text: text[:min(len(text), headerBytes)], next: position{line: 1}}
	candidates := separators
	for !lines.done() && lines.next.line <= headerLines {
		start := lines.next
		line := strings.TrimLeft(lines.skipLine(), ` "`)
		if declared, found := declaredSeparator(line); found {
			candidates = declared
			continue
		}
		if isComment(line) {
			continue
		}
		var here headerGuess
		for _, separator := range []byte(candidates) {
			if guess := judgeHeader(scanner{text: lines.text, separator: separator, next: start}, names); guess.beats(here) {
				here = guess
			}
		}
		if here.hasID && 2*here.known > here.filled {
			return here
		}
		if here.beats(best) {
			best = here
		}
	}
	return best
}

// declaredSeparator reads the line sep=; by which a file tells Excel its separator.
func declaredSeparator(line string) (string, bool) {
	const prefix = "sep="
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return "", false
	}
	declared := line[len(prefix):][:1]
	return declared, strings.ContainsAny(declared, separators+":")
}

func judgeHeader(s scanner, names columnNames) headerGuess {
	guess := headerGuess{start: s.next, separator: s.separator}
	// A broken quote is reported once the row is read as the header; the cells before it still tell.
	_ = s.scan()
	guess.judge(s.cells, names)
	return guess
}

func (g *headerGuess) judge(cells []cell, names columnNames) {
	for _, c := range cells {
		if c.text != "" {
			g.filled++
		}
		if column, found := names.find(c.text); found {
			g.known++
			g.hasID = g.hasID || column.key == keyID
		}
	}
}

// readHeader sets the reader's columns, and reports whether rows can be read with them.
func (r *csvReader) readHeader() bool {
	header := findHeader(r.text, r.names)
	if header.known == 0 {
		r.fail(&CSVError{Line: 1, Column: 1, Message: "no header row: the first row must name the columns, such as id,name,packages"})
		return false
	}
	r.separator, r.next = header.separator, header.start
	if err := r.scan(); err != nil {
		r.fail(err)
		return false
	}
	r.columns = make([]column, len(r.cells))
	for i, c := range r.cells {
		if c.text != "" {
			r.nameColumn(i, c)
		}
	}
	if !header.hasID {
		r.fail(r.errorAt(header.start, "the header has no id column: every subscriber needs an id"))
		return false
	}
	r.checkTitles(header.start)
	return true
}

func (r *csvReader) nameColumn(i int, c cell) {
	column, found := r.names.find(c.text)
	// Cells under a faulty header are passed over, so that one mistake is one message.
	r.columns[i].key = c.text
	if !found {
		err := r.errorAt(c.position, "unknown column %.60q: delete it, or keep it as %.60q", c.text, attributePrefix+c.text)
		err.UnknownColumn = c.text
		r.fail(err)
	} else if first, repeated := r.places[column.key]; repeated {
		r.fail(r.errorAt(c.position, "column %.60q is repeated (columns %d and %d): keep one", column.key, first+1, i+1))
	} else {
		r.columns[i], r.places[column.key] = column, i
	}
}

// checkTitles looks among the rows above the header for subscribers, which sorting a sheet can put there.
func (r *csvReader) checkTitles(header position) {
	above := *r
	above.scanner = scanner{text: r.text[:header.offset], separator: r.separator, next: position{line: 1}}
	for !above.done() {
		if above.skipComment() || above.scan() != nil || above.filled() < 2 || 2*above.filled() <= len(r.places) {
			continue
		}
		above.errors = nil
		above.readRow()
		if id := string(above.subscriber.ID); len(above.errors) == 0 && !strings.Contains(id, " ") && !strings.HasSuffix(id, ":") {
			r.fail(above.errorAt(above.start, "this row looks like subscriber %.60q, but stands above the header on line %d: "+
				`move the header up, or start the row with "# " if it is a title`, id, header.line))
		}
	}
}
