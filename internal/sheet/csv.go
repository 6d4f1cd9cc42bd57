package sheet

import (
	"fmt"
	"iter"
	"strings"
	"unicode/utf8"
)

const (
	// maxCells is above the widest sheet that a spreadsheet saves, with every trailing empty column.
	maxCells = 20_000
	// maxRowBytes bounds what one row can take: its lists need many times the memory of their text.
	maxRowBytes = 1 << 20

	// How far down a header is looked for.
	headerLines = 1000
	headerBytes = 1 << 20
)

// Separators are those that a file may use without declaring it.
const Separators = ",;\t|"

// scanner splits text into rows of cells. encoding/csv would not do: it refuses lone CR line ends and
// padding after a quoted cell, and loses the rest of the file to one unclosed quote.
type scanner struct {
	text      string
	separator byte
	next      place
	start     place // of the last row read
}

// CSV returns the sheet that a UTF-8 text holds. Its cells point into the text.
func CSV(text string) Sheet { return &scanner{text: text} }

func (s *scanner) top() iter.Seq[[]mark] {
	return func(yield func([]mark) bool) {
		// An unclosed quote is followed to the end of the text, from every line and for every separator.
		whole := s.text
		s.text = whole[:min(len(whole), headerBytes)]
		defer func() { s.text = whole }()
		lines := scanner{text: s.text, next: place{line: 1}}
		candidates := Separators
		var marks []mark
		for !lines.done() && lines.next.line <= headerLines {
			start := lines.next
			line := strings.TrimLeft(lines.skipLine(), ` "`)
			if declared, found := declaredSeparator(line); found {
				candidates = declared
				continue
			}
			marks = marks[:0]
			for _, separator := range []byte(candidates) {
				marks = append(marks, mark{start, separator})
			}
			if !isComment(line) && !isFence(line) && !yield(marks) {
				return
			}
		}
	}
}

// declaredSeparator reads the line sep=; by which a file tells Excel its separator.
func declaredSeparator(line string) (string, bool) {
	const prefix = "sep="
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return "", false
	}
	declared := line[len(prefix):][:1]
	return declared, strings.ContainsAny(declared, Separators+":")
}

func (s *scanner) seek(m mark) { s.next, s.separator = m.place, m.separator }

func (s *scanner) done() bool {
	return s.next.offset >= len(s.text)
}

// scan stands at the next line after a row that cannot be read.
func (s *scanner) scan(r *row) bool {
	for !s.done() && s.atComment() {
		s.skipLine()
	}
	if s.done() {
		return false
	}
	s.start, r.line, r.cells = s.next, s.next.line, r.cells[:0]
	for {
		var c cell
		c, r.problem = s.cell()
		if r.problem == nil && len(r.cells) == maxCells {
			r.problem = s.mistake(c, fmt.Sprintf("the row has more than %d cells: put each row on its own line", maxCells))
		}
		if r.problem == nil {
			r.cells = append(r.cells, c)
		}
		if r.problem != nil || s.done() || s.text[s.next.offset] != s.separator {
			s.skipLine()
			return true
		}
		s.next.offset++
	}
}

func (s *scanner) cell() (cell, *Problem) {
	end := s.cellEnd(s.next.offset)
	text := trimLeft(s.text[s.next.offset:end])
	c := cell{place: s.next}
	if text != "" {
		c.offset = end - len(text)
	}
	c.quoted = strings.HasPrefix(text, `"`)
	if c.quoted {
		return s.quotedCell(c)
	}
	if s.tooLong(end) {
		return c, s.mistake(c, longRow)
	}
	c.text, s.next.offset = trimRight(text), end
	return c, nil
}

func (s *scanner) quotedCell(c cell) (cell, *Problem) {
	closing := c.offset + 1
	for {
		distance := strings.IndexByte(s.text[closing:], '"')
		if distance < 0 {
			return c, s.mistake(c, unclosedQuote)
		}
		closing += distance
		if !strings.HasPrefix(s.text[closing:], `""`) {
			break
		}
		closing += 2
	}
	text, end := s.text[c.offset+1:closing], s.cellEnd(closing+1)
	lastBreak := strings.LastIndexAny(text, "\r\n")
	if trim(s.text[closing+1:end]) != "" {
		if lastBreak >= 0 {
			return c, s.mistake(c, unclosedQuote)
		}
		return c, s.mistake(c, `text follows this cell's closing quote: put quotes round the whole cell, and write "" for a quote inside it`)
	}
	if s.tooLong(end) {
		return c, s.mistake(c, longRow+", or close its quote")
	}
	if lastBreak >= 0 {
		text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
		s.next.line += strings.Count(text, "\n")
		s.next.lineStart = c.offset + 1 + lastBreak + 1
	}
	c.text, s.next.offset = trim(strings.ReplaceAll(text, `""`, `"`)), end
	return c, nil
}

const (
	unclosedQuote = `this quote is not closed: end the cell with ", and write "" for a quote inside it`
	longRow       = "this cell takes the row past the limit of 1 MiB: shorten it"
)

func (s *scanner) tooLong(cellEnd int) bool {
	return cellEnd-s.start.offset > maxRowBytes
}

func (s *scanner) cellEnd(offset int) int {
	for ; offset < len(s.text); offset++ {
		if b := s.text[offset]; b == s.separator || b == '\n' || b == '\r' {
			break
		}
	}
	return offset
}

// skipLine moves to the start of the next line, and returns what it passed over.
func (s *scanner) skipLine() string {
	start, end := s.next.offset, s.next.offset
	for end < len(s.text) && s.text[end] != '\n' && s.text[end] != '\r' {
		end++
	}
	next := min(end+1, len(s.text))
	if strings.HasPrefix(s.text[end:], "\r\n") {
		next++
	}
	s.next = place{offset: next, line: s.next.line + 1, lineStart: next}
	return s.text[start:end]
}

// atComment spots a line that starts with "# ", or the code fence that comes along from a README.
// It goes by the line and not by cells, since a remark may hold a lone quote.
func (s *scanner) atComment() bool {
	rest := strings.TrimLeft(s.text[s.next.offset:], " ")
	return isComment(rest) || isFence(rest)
}

func isComment(text string) bool {
	rest := strings.TrimLeft(text, "#")
	return len(rest) < len(text) && (rest == "" || strings.IndexByte(" \r\n", rest[0]) >= 0)
}

func isFence(text string) bool {
	rest, fenced := strings.CutPrefix(text, "```")
	if !fenced {
		return false
	}
	rest = strings.TrimLeft(strings.TrimPrefix(rest, "csv"), " ")
	return rest == "" || rest[0] == '\r' || rest[0] == '\n'
}

func (s *scanner) position(c cell) Position {
	return Position{c.line, utf8.RuneCountInString(s.text[c.lineStart:c.offset]) + 1}
}

func (s *scanner) mistake(c cell, message string) *Problem {
	return &Problem{Position: s.position(c), Message: message}
}
