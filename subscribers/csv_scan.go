package subscribers

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	// maxCells is above the widest sheet that a spreadsheet saves, with every trailing empty column.
	maxCells = 20_000
	// maxRowBytes bounds what one row can take: its lists need many times the memory of their text.
	maxRowBytes = 1 << 20
)

// scanner splits text into rows of cells. encoding/csv would not do: it refuses lone CR line ends and
// padding after a quoted cell, and loses the rest of the file to one unclosed quote.
type scanner struct {
	text      string
	separator byte
	next      position
	start     position // of the last row read
	cells     []cell   // of the last row read
}

type position struct {
	offset    int
	line      int
	lineStart int
}

type cell struct {
	position
	text   string // without its quotes and padding
	quoted bool
}

func (s *scanner) done() bool {
	return s.next.offset >= len(s.text)
}

// scan reads one row. After an error it stands at the next line.
func (s *scanner) scan() *CSVError {
	s.start, s.cells = s.next, s.cells[:0]
	for {
		c, err := s.cell()
		if err == nil && len(s.cells) == maxCells {
			err = s.errorAt(c.position, "the row has more than %d cells: put each subscriber on its own line", maxCells)
		}
		if err != nil {
			s.skipLine()
			return err
		}
		s.cells = append(s.cells, c)
		if s.done() || s.text[s.next.offset] != s.separator {
			s.skipLine()
			return nil
		}
		s.next.offset++
	}
}

func (s *scanner) cell() (cell, *CSVError) {
	end := s.cellEnd(s.next.offset)
	text := trimLeft(s.text[s.next.offset:end])
	c := cell{position: s.next}
	if text != "" {
		c.offset = end - len(text)
	}
	if c.quoted = strings.HasPrefix(text, `"`); c.quoted {
		return s.quotedCell(c)
	}
	if s.tooLong(end) {
		return c, s.errorAt(c.position, longRow)
	}
	c.text, s.next.offset = trimRight(text), end
	return c, nil
}

func (s *scanner) quotedCell(c cell) (cell, *CSVError) {
	closing := c.offset + 1
	for {
		distance := strings.IndexByte(s.text[closing:], '"')
		if distance < 0 {
			return c, s.errorAt(c.position, unclosedQuote)
		}
		if closing += distance; !strings.HasPrefix(s.text[closing:], `""`) {
			break
		}
		closing += 2
	}
	text, end := s.text[c.offset+1:closing], s.cellEnd(closing+1)
	lastBreak := strings.LastIndexAny(text, "\r\n")
	if trim(s.text[closing+1:end]) != "" {
		if lastBreak >= 0 {
			return c, s.errorAt(c.position, unclosedQuote)
		}
		return c, s.errorAt(c.position, `text follows this cell's closing quote: put quotes round the whole cell, and write "" for a quote inside it`)
	}
	if s.tooLong(end) {
		return c, s.errorAt(c.position, longRow+", or close its quote")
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
	s.next = position{offset: next, line: s.next.line + 1, lineStart: next}
	return s.text[start:end]
}

// skipComment passes over a line that starts with "# ", or the code fence that comes along from a README.
// It goes by the line and not by cells, since a remark may hold a lone quote.
func (s *scanner) skipComment() bool {
	rest := strings.TrimLeft(s.text[s.next.offset:], " ")
	if !isComment(rest) && !isFence(rest) {
		return false
	}
	s.skipLine()
	return true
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

// filled counts the cells of the last row that are not empty.
func (s *scanner) filled() int {
	count := 0
	for i := range s.cells {
		if s.cells[i].text != "" {
			count++
		}
	}
	return count
}

func (s *scanner) column(p position) int {
	return utf8.RuneCountInString(s.text[p.lineStart:p.offset]) + 1
}

func (s *scanner) errorAt(p position, format string, args ...any) *CSVError {
	return &CSVError{Line: p.line, Column: s.column(p), Message: fmt.Sprintf(format, args...)}
}
