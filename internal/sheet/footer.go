package sheet

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

const counted = `(?:rows?|records?|entries|items?|accounts?|subscribers?|users?|customers?|channels?|games?|events?|rules?|count)`

var (
	totalLabel = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^(?:(?:(?:grand |sub[- ]?)?totals?|sum|summe|gesamt|count)(?: (?:number )?(?:of )?` + counted + `)?(?: ?[:=] ?.*| \(?\d.*)?` +
			`|\(?\d+ ` + counted + `\b.*|` + counted + ` (?:total|count)\b.*)$`)
	})
	remarkLabel = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^(?:(?:report )?(?:generated|exported|printed|downloaded|prepared|created|(?:last )?(?:updated|modified))[ :]` +
			`|as of |end of (?:report|file|list|data)|confidential\b|copyright |page \d|(?:source|notes?|legend|key) ?:|[©†]|\*+ ?\pL|[-=_*]{3}|\S{1,5} = \pL|[xy✓✔•●]=\pL)`)
	})
	headingLabel = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i) (?:accounts|subscribers|users|customers|channels|networks)(?: \(.*\))?:?$`)
	})
)

// isTotal spots a label such as "Total" with nothing but figures beside it.
func isTotal(r *row) bool {
	first := r.first()
	return first >= 0 && onlyFigures(r.cells[first+1:]) && mayBeLabel(r.cells[first].text) && totalLabel().MatchString(r.cells[first].text)
}

// mayBeLabel spares the patterns a million ids such as cust-17.
func mayBeLabel(text string) bool {
	return !strings.ContainsAny(text, digits) || strings.ContainsAny(text, " :=")
}

func onlyFigures(cells []cell) bool {
	for i := range cells {
		if text := cells[i].text; text != "" && text != notCalculated && strings.IndexByte(digits+"$=-", text[0]) < 0 {
			return false
		}
	}
	return true
}

// isFooter spots a total, a remark, or the heading of a section.
func (t *Table) isFooter(first int) bool {
	r := &t.row
	text, rest := r.cells[first].text, r.cells[first+1:]
	if !onlyFigures(rest) && (!strings.HasSuffix(text, ":") || r.filled() != 2) {
		return false
	}
	// Sums may stand under a column of names with no label.
	if isTotal(r) || t.required >= 0 && t.Columns[t.required].form == Name && first > t.required && onlyFigures(r.cells) {
		return true
	}
	if t.required > first && t.required < len(r.cells) && r.cells[t.required].text != "" && !strings.HasSuffix(text, ":") {
		return false
	}
	if mayBeLabel(text) && remarkLabel().MatchString(text) {
		return true
	}
	if r.filled() > 1 || t.headed < 2 || t.isUncutRow(text) {
		return false
	}
	// Alone in a row, the required cell makes a whole row, and any other is a heading if it comes first or is not read.
	isAside := first != t.required && hasLetter(text) && (first == 0 || first < t.width && t.Columns[first].Key == "")
	isMerged := slices.ContainsFunc(rest, func(c cell) bool { return c.covered })
	return isAside || isMerged || isSentence(text) || strings.Contains(text, " ") && headingLabel().MatchString(text)
}

// isUncutRow spots a row that was saved with another separator, or in quotes as a whole.
func (t *Table) isUncutRow(text string) bool {
	for _, separator := range []string{",", ";", "\t"} {
		if strings.Count(text, separator) >= min(t.headed-1, 3) {
			return true
		}
	}
	return false
}

func isSentence(text string) bool {
	spaces := strings.Count(text, " ")
	return spaces >= 6 || spaces >= 3 && strings.HasSuffix(text, ".")
}

func hasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }
