package sheet

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

// Key is our name for what a column holds, such as zip or attributes.language.
type Key string

// Kind describes one kind of sheet. Its lists of headers are separated by ", ".
type Kind struct {
	// Noun is what a row stands for, and Example a header to show in messages.
	Noun, Example string
	// Required is the key that tells rows apart, if the kind has one.
	Required Key
	Fields   []Field
	// Harmless columns are passed over, like those that are harmless in any sheet.
	Harmless string
	// Ambiguous has, for a list of headers, the mistake of such a column that is not mapped. %[1]s is its header.
	Ambiguous map[string]string
	// Unknown says how to give an unknown column its likeliest meaning. %[1]s is its header, and %[2]s its first cell.
	Unknown string
	// Family is the key, if any, that takes a name of the user's after a dot.
	Family Key
	// Marked is the list to which a column of marks adds its header. Unless OpenMarks is set,
	// the header must be a name that [Layout.Known] knows.
	Marked    Key
	OpenMarks bool
}

// Field is a key, and the ways in which people head its column.
type Field struct {
	Key  Key
	Form Form
	// Headers always mean the key. The first of Fallbacks that a sheet has means it if no other column does.
	Headers, Fallbacks string
	// Fits, if set, must hold for most cells of a fallback.
	Fits func(cell string) bool
	// Words, if set, finds a value of the key in a title or a tab's name. A sheet with no column for it must then say what is meant.
	Words *regexp.Regexp
	// Describes says that a title may give the key, as in "Name: Test accounts", without bearing on the rows.
	Describes bool
}

// Form is what a column's cells hold.
type Form int

// The forms. A Code is text that often looks like a number. Lists may be spread over several columns.
const (
	Text Form = iota
	Code
	List
	CodeList
	Flag
	Time
)

const harmless = "#, No, Row, Note, Notes, Comment, Comments, Remarks, Description, Owner, Tester, Test Case, Test Case ID, Test ID, Test Name, " +
	"Test Plan, Test Status, Expected, Expected Result, Expected Results, Actual Result, Result, Last Run, Ticket, Created, Updated, Last Updated, " +
	"Last Tested, Last Login, Created By, Environment, Ch, Ch #, Ch No, Channel #, Channel No, Channel Number, LCN"

// file is what the tables of one file share.
type file struct {
	*Kind
	Layout
	// These are by loosened header.
	headers, fallbacks map[string]*Field
	mapped, ambiguous  map[string]string
	harmless, skipped  map[string]bool

	zones    map[string]*time.Location
	mistakes []Mistake
	reported map[string]int
}

func newFile(kind *Kind, layout Layout) *file {
	f := &file{
		Kind: kind, Layout: layout, headers: map[string]*Field{}, fallbacks: map[string]*Field{}, mapped: map[string]string{},
		ambiguous: map[string]string{}, harmless: map[string]bool{}, skipped: map[string]bool{},
		zones: map[string]*time.Location{}, reported: map[string]int{},
	}
	for i := range kind.Fields {
		field := &kind.Fields[i]
		index(f.headers, string(field.Key)+", "+field.Headers, field)
		index(f.fallbacks, field.Fallbacks, field)
	}
	index(f.harmless, harmless+", "+kind.Harmless, true)
	for headers, mistake := range kind.Ambiguous {
		index(f.ambiguous, headers, mistake)
	}
	for _, name := range layout.Skip {
		f.skipped[Loosen(name)] = true
	}
	for header, key := range layout.Columns {
		// An entry may be written the other way round, as key: header.
		if f.key(header) == Key(header) && f.key(key) != Key(key) && !f.isMarkKey(key) {
			header, key = key, header
		}
		f.mapped[Loosen(header)] = key
	}
	return f
}

func index[T any](byHeader map[string]T, headers string, value T) {
	for header := range strings.SplitSeq(headers, ", ") {
		if header != "" {
			byHeader[Loosen(header)] = value
		}
	}
}

// Loosen drops the letter case, spaces and punctuation that people vary, as in "Zip/Postal Code:".
func Loosen(name string) string {
	return strings.Map(func(r rune) rune {
		if isPadding(r) || strings.ContainsRune("-_./:?*'’()", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// key returns what a header always means, or nothing.
func (f *file) key(header string) Key {
	if family, name, dotted := strings.Cut(header, "."); dotted && f.Family != "" && Loosen(family) == string(f.Family) && Trim(name) != "" {
		// ATTRIBUTES.LANGUAGE and Attributes.Language are only styled that way, and attributes.Language is not.
		hasInnerCapital := func(word string) bool { return word[1:] != strings.ToLower(word[1:]) }
		words := strings.FieldsFunc(name, func(r rune) bool { return strings.ContainsRune(" _-.", r) })
		if header == strings.ToUpper(header) || header[0] < 'a' && !slices.ContainsFunc(words, hasInnerCapital) {
			name = strings.ToLower(name)
		}
		return f.Family + "." + Key(Trim(name))
	}
	if field := f.headers[Loosen(header)]; field != nil {
		return field.Key
	}
	if rest, zone := cutZone(header); zone != "" {
		if field := f.headers[Loosen(rest)]; field != nil && field.Form == Time {
			return field.Key
		}
	}
	// Package 1, Package 2
	if field := f.headers[strings.TrimRight(Loosen(header), digits+"#")]; field != nil && !f.harmless[Loosen(header)] && (field.Form == List || field.Form == CodeList) {
		return field.Key
	}
	return ""
}

// isMarkKey is for a key such as packages.Gold, which makes a column one of marks.
func (f *file) isMarkKey(key string) bool {
	return f.Marked != "" && strings.HasPrefix(key, string(f.Marked)+".")
}

// mayMean returns the key that a header is mapped to, always means, or is a fallback for.
func (f *file) mayMean(header string) Key {
	if key, mapped := f.mapped[Loosen(header)]; mapped {
		return Key(key)
	}
	rest, _ := cutZone(header)
	if key := f.key(header); key != "" || f.fallbacks[Loosen(rest)] == nil {
		return key
	}
	return f.fallbacks[Loosen(rest)].Key
}
