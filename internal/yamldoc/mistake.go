package yamldoc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// Mistake is one thing wrong in a document or in a file that it names.
type Mistake struct {
	File string `json:"file"`
	// Line and Column count from 1. They are 0 for a mistake that has no place, such as a missing file.
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

func (m Mistake) String() string {
	if m.Line == 0 {
		return m.File + ": " + m.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", m.File, m.Line, m.Column, m.Message)
}

// Mistakes is everything that is wrong, in file order.
type Mistakes []Mistake

func (all Mistakes) Error() string {
	lines := make([]string, len(all))
	for i, m := range all {
		lines[i] = m.String()
	}
	return strings.Join(lines, "\n")
}

const maxMistakes = 1000

// Failed reports whether there is a mistake so far.
func (r *Reader) Failed() bool { return len(r.mistakes) > 0 }

// Full reports whether there are more mistakes than are listed, so that looking for others is wasted.
func (r *Reader) Full() bool { return len(r.mistakes) > maxMistakes }

// Halt notes that a part of the text was not read, so that checks of the rest would find mistakes that it does not have.
func (r *Reader) Halt() { r.halted = true }

// Halted reports whether checks should stop.
func (r *Reader) Halted() bool { return r.halted || r.Full() }

// Mistakes returns those found so far in file order, each once, or nil.
func (r *Reader) Mistakes() Mistakes {
	var all Mistakes
	rank, seen := map[string]int{r.Name: 0}, map[Mistake]bool{}
	for _, m := range r.mistakes[:min(len(r.mistakes), maxMistakes)] {
		if _, ranked := rank[m.File]; !ranked {
			rank[m.File] = len(rank)
		}
		// An alias shows one value many times.
		if !seen[m] {
			all, seen[m] = append(all, m), true
		}
	}
	slices.SortStableFunc(all, func(a, b Mistake) int {
		return cmp.Or(rank[a.File]-rank[b.File], a.Line-b.Line, a.Column-b.Column)
	})
	if r.Full() {
		all = append(all, Mistake{File: r.Name, Message: "there are more mistakes: only the first 1,000 are listed"})
	}
	return all
}

// Wrong records a mistake at the place, unless its value could not be read: one slip gives one message.
func (p Place) Wrong(format string, args ...any) {
	if !p.Broken() {
		p.record(format, args...)
	}
}

// unreadable records a mistake of shape.
func (p Place) unreadable(format string, args ...any) {
	p.record(format, args...)
	p.node.broken = true
}

func (p Place) record(format string, args ...any) {
	if p.Full() {
		return
	}
	message := fmt.Sprintf(format, args...) + p.hint
	switch {
	case p.name != "":
		message = p.kind + " " + quote(p.name) + ": " + message
	case p.kind != "":
		message = p.kind + ": " + message
	}
	if p.unplaced {
		p.position.Line, p.position.Column = 0, 0
	}
	p.mistakes = append(p.mistakes, Mistake{p.position.File, p.position.Line, p.position.Column, message})
}
