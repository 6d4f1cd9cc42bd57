package scenarios

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Mistake is one thing wrong in a scenario or in a file that it names. Among [Scenario.Warnings] it is one that may be.
type Mistake struct {
	File string `json:"file"`
	// Line and Column count from 1. They are 0 for a mistake that has no place, such as a missing file.
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

// String writes file:line:column: message.
func (m Mistake) String() string {
	if m.Line == 0 {
		return m.File + ": " + m.Message
	}
	return fmt.Sprintf("%s:%d:%d: %s", m.File, m.Line, m.Column, m.Message)
}

// Mistakes is the error of a failed load or change: everything that is wrong, in file order.
type Mistakes []Mistake

// Error writes one mistake a line.
func (all Mistakes) Error() string {
	lines := make([]string, len(all))
	for i, m := range all {
		lines[i] = m.String()
	}
	return strings.Join(lines, "\n")
}

const (
	maxMistakes = 1000
	// maxComparisons bounds the search for suggestions, which costs mistakes × names.
	maxComparisons = 200_000
)

// report collects the mistakes of one load.
type report struct {
	file     string
	mistakes Mistakes
	warnings []Mistake
	// unmarked has the warning about each column that a line-up passes over, by its folded header.
	unmarked map[string]Mistake
	// origins has the file of each value that comes from an included file or a sheet.
	origins map[*yaml.Node]string
	// broken holds what could not be read, so that one slip gives one message and not its consequences.
	broken      map[*yaml.Node]bool
	comparisons int
	// halted says that a part of the text was not read, so that checks of its meaning would mislead.
	halted bool
}

func newReport(file string) *report {
	return &report{file: file, unmarked: map[string]Mistake{}, origins: map[*yaml.Node]string{}, broken: map[*yaml.Node]bool{}}
}

func (r *report) position(at place) Mistake {
	if at.node == nil {
		return Mistake{File: r.file, Line: 1, Column: 1}
	}
	return Mistake{File: r.fileOf(at.node), Line: at.node.Line, Column: at.node.Column}
}

func (r *report) fileOf(node *yaml.Node) string { return cmp.Or(r.origins[node], r.file) }

// where words the place of another value, for a message about the one at a place.
func (r *report) where(other *yaml.Node, at place) string {
	if file := r.fileOf(other); file != r.fileOf(at.node) {
		return fmt.Sprintf("at %s:%d", file, other.Line)
	}
	return fmt.Sprintf("on line %d", other.Line)
}

// full reports whether there are more mistakes than are listed, so that looking for others is wasted.
func (r *report) full() bool { return len(r.mistakes) > maxMistakes }

func (r *report) add(m Mistake) {
	if !r.full() {
		r.mistakes = append(r.mistakes, m)
	}
	r.halted = r.halted || r.full()
}

// unreadable records a mistake of shape.
func (r *report) unreadable(at place, format string, args ...any) {
	if r.full() {
		return
	}
	m := r.position(at)
	m.Message = at.prefix() + fmt.Sprintf(format, args...)
	r.add(m)
	r.broken[at.node] = true
}

// wrong records a mistake of meaning, unless it follows from one of shape.
func (r *report) wrong(at place, format string, args ...any) {
	if !r.broken[at.node] {
		r.unreadable(at, format, args...)
		delete(r.broken, at.node)
	}
}

// warn records something that does not stop the load.
func (r *report) warn(at place, format string, args ...any) {
	m := r.position(at)
	m.Message = at.prefix() + fmt.Sprintf(format, args...)
	r.addWarning(m)
}

func (r *report) addWarning(m Mistake) {
	if len(r.warnings) <= maxMistakes {
		r.warnings = append(r.warnings, m)
	}
}

func (r *report) err() error {
	if len(r.mistakes) == 0 {
		return nil
	}
	return Mistakes(r.listed(r.mistakes, "mistakes"))
}

// listed puts mistakes or warnings in file order, each once.
func (r *report) listed(found []Mistake, noun string) (all []Mistake) {
	listed := found[:min(len(found), maxMistakes)]
	rank := map[string]int{r.file: 0}
	for _, m := range listed {
		if _, seen := rank[m.File]; !seen {
			rank[m.File] = len(rank)
		}
	}
	slices.SortStableFunc(listed, func(a, b Mistake) int {
		return cmp.Or(rank[a.File]-rank[b.File], a.Line-b.Line, a.Column-b.Column)
	})
	// An alias shows one node many times.
	seen := map[Mistake]bool{}
	for _, m := range listed {
		if !seen[m] {
			all, seen[m] = append(all, m), true
		}
	}
	if len(found) > maxMistakes {
		all = append(all, Mistake{File: r.file, Message: "there are more " + noun + ": only the first 1,000 are listed"})
	}
	return all
}

// unknown words a name that is not defined, with the nearest one that is, or else a few of them.
func (r *report) unknown(kind, name string, known iter.Seq[string]) string {
	const listed = 16
	if r.full() {
		return ""
	}
	message := "unknown " + kind + " " + quote(name)
	// A failed load shows no warnings, so the one that explains this mistake is told here.
	if column, found := r.unmarked[fold(name)]; found && kind == "package" {
		return fmt.Sprintf("%s: its column at %s:%d:%d is passed over, since it does not hold marks such as x: write those, or say what its cells mean with values",
			message, column.File, column.Line, column.Column)
	}
	if suggestion := r.suggest(name, known); suggestion != "" {
		return message + suggestion
	}
	if strings.Contains(name, ",") && kind != "key" && kind != "value" {
		return message + ": it is read as one name, so put a list in [ ]"
	}
	var few []string
	for candidate := range known {
		if len(few) == listed {
			few = append(few, "…")
			break
		}
		few = append(few, strings.Trim(quote(candidate), `"`))
	}
	if len(few) == 0 {
		return message + " (none is defined)"
	}
	return message + " (known: " + strings.Join(few, ", ") + ")"
}

// suggest returns ` (did you mean "…"?)`, or nothing when no known name is near.
func (r *report) suggest(name string, known iter.Seq[string]) string {
	var best string
	wanted, meant := letters(name), ourWordFor(name)
	bestDistance := max(1, (len(wanted)+1)/3) + 1
	for candidate := range known {
		r.comparisons++
		if r.comparisons > maxComparisons {
			break
		}
		if candidate == meant && best == "" {
			best = candidate
		}
		if d := text.Distance(wanted, letters(candidate), bestDistance); d < bestDistance {
			best, bestDistance = candidate, d
		}
	}
	if best == "" {
		return ""
	}
	return " (did you mean " + quote(best) + "?)"
}

// letters keeps what tells names apart, so that maxTvRating is near max_tv_rating.
func letters(name string) []rune {
	const longest = 40
	kept := make([]rune, 0, min(len(name), longest))
	for _, r := range name[:min(len(name), 4*longest)] {
		if len(kept) == longest {
			break
		}
		if !strings.ContainsRune("-_ ", r) {
			kept = append(kept, unicode.ToLower(r))
		}
	}
	return kept
}

// quote shows a user's text on one line, cut to a readable length.
func quote(name string) string { return strconv.Quote(text.Clip(name, 80)) }

// fold is the form in which ids are compared.
func fold[T ~string](id T) string { return strings.ToLower(string(id)) }
