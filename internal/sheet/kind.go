package sheet

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/mvpdsim/mvpdsim/internal/text"
)

// Key is our name for what a column holds, such as zip or attributes.language.
type Key string

// Kind describes one kind of sheet.
type Kind struct {
	// Noun is what a row stands for, and Example a header to show in messages.
	Noun, Example string
	// Required is the key that tells rows apart. It is empty if the kind has none.
	Required Key
	Fields   []Field
	// Family recognises headers that hold a name of the user's, such as attributes.language. It may be nil.
	Family func(header string) (Key, bool)
	// Unrelated are headers that mean none of the fields, however they look.
	Unrelated []string
	// Marked is the list to which a column of marks adds its header. Unless DefinesMarked is set,
	// the header must be a name that [Layout.Known] knows.
	Marked        Key
	DefinesMarked bool
	// KeepsFooters keeps the meaning of files that were valid before footers were recognised: in a CSV file
	// that needs nothing but its exact keys, a footer that can be read as a row is one.
	KeepsFooters bool
}

// Field is a key, and the ways in which people head its column.
type Field struct {
	Key Key
	// Headers always mean the key. The first of Fallbacks that a sheet has means it if no other column does.
	Headers, Fallbacks []string
	// Words make any other header that holds one resemble the key.
	Words []string
	// Typical, if set, spots values that make a column resemble the key whatever its header.
	Typical func(value string) bool
	Form    Form
	// Ambiguity, if set, is the mistake for a column that is headed with the bare key and is not mapped.
	Ambiguity string
}

// Form is what a column's cells hold.
type Form int

// The forms.
const (
	Text Form = iota
	// Name is text that is seldom a number, so a fallback that holds numbers is not taken.
	Name
	// Code is text that often looks like a number, and that a spreadsheet may have spoilt.
	Code
	// List may be spread over several columns.
	List
	// CodeList is a list of codes.
	CodeList
	Time
)

func (f Form) isList() bool { return f == List || f == CodeList }

// Layout is what a scenario says about one of its sheets. The zero value says nothing.
type Layout struct {
	// Columns maps headers to keys.
	Columns map[string]string
	// Values maps, under a key or a header, the sheet's words to ours.
	Values map[string]map[string]string
	// Defaults gives, by key, the text of cells that are empty or missing.
	Defaults map[string]string
	// Skip lists headers of columns, and first cells of rows, to pass over with no warning.
	Skip []string
	// Zone is that of times which name none. It may be nil.
	Zone  *time.Location
	Order DateOrder
	// Known, if set, reports whether the scenario defines a name that stands in a list.
	Known func(key Key, name string) bool
}

func (l *Layout) isEmpty() bool {
	return len(l.Columns)+len(l.Values)+len(l.Defaults)+len(l.Skip) == 0
}

// Squeeze drops letter case and the separators that people vary.
func Squeeze(name string) string { return without("-_ \t\u00a0\n", name) }

// loosen also drops the punctuation of a header such as "Zip/Postal Code:" or "Acct. No.".
func loosen(header string) string { return without("-_ \t\u00a0\n./:?*'’()", header) }

func without(dropped, name string) string {
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(dropped, r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
}

// match is how surely a header means a key.
type match int

const (
	noMatch match = iota
	byFallback
	byHeader
	byKey
)

// vocabulary looks up the headers of a kind.
type vocabulary struct {
	*Kind
	keys, headers, fallbacks map[string]*Field
}

func newVocabulary(kind *Kind) vocabulary {
	v := vocabulary{kind, map[string]*Field{}, map[string]*Field{}, map[string]*Field{}}
	for i := range kind.Fields {
		f := &kind.Fields[i]
		v.keys[Squeeze(string(f.Key))], v.headers[loosen(string(f.Key))] = f, f
		for _, header := range f.Headers {
			v.headers[loosen(header)] = f
		}
		for _, header := range f.Fallbacks {
			v.fallbacks[loosen(header)] = f
		}
	}
	return v
}

// key reads one of our own names.
func (v *vocabulary) key(name string) (Key, bool) {
	if f := v.keys[Squeeze(name)]; f != nil {
		return f.Key, true
	}
	if v.Family == nil {
		return "", false
	}
	return v.Family(name)
}

func (v *vocabulary) find(header string) (Key, match) {
	if key, found := v.key(header); found {
		return key, byKey
	}
	loose := loosen(header)
	if f := v.headers[loose]; f != nil {
		return f.Key, byHeader
	}
	if rest, zone := cutZone(header); zone != "" {
		if f := v.headers[loosen(rest)]; f != nil && f.Form == Time {
			return f.Key, byHeader
		}
	}
	// Package 1, Package 2
	if f := v.headers[strings.TrimRight(loose, digits+"#")]; f != nil && f.Form.isList() && !v.isUnrelated(header) {
		return f.Key, byHeader
	}
	if f := v.fallbacks[loose]; f != nil {
		return f.Key, byFallback
	}
	return "", noMatch
}

func (v *vocabulary) formOf(key Key) Form {
	if f := v.keys[Squeeze(string(key))]; f != nil {
		return f.Form
	}
	return Text
}

func (v *vocabulary) isUnrelated(header string) bool {
	loose := loosen(header)
	return v.fallbacks[loose] != nil || slices.ContainsFunc(v.Unrelated, func(other string) bool { return loosen(other) == loose })
}

// misspelt returns the key of the header that is a slip of the hand away.
func (v *vocabulary) misspelt(header string) (nearest Key) {
	typed := []rune(loosen(text.Clip(header, 100)))
	if len(typed) < 3 {
		return ""
	}
	limit := 2 + len(typed)/8
	try := func(key Key, names ...string) {
		for _, name := range names {
			known := []rune(loosen(name))
			// In a short word, another first letter makes another word: Game is no slip for Name.
			if known[0] != typed[0] && len(known) < 6 {
				continue
			}
			if d := text.Distance(typed, known, limit); d < limit {
				nearest, limit = key, d
			}
		}
	}
	for _, f := range v.Fields {
		try(f.Key, string(f.Key))
		try(f.Key, f.Headers...)
	}
	for _, f := range v.Fields {
		try(f.Key, f.Fallbacks...)
	}
	return nearest
}

// worded returns the key of which a header holds a telling word.
func (v *vocabulary) worded(header string) Key {
	var spaced strings.Builder
	previous := ' '
	for _, r := range text.Clip(header, 200) {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	words := strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) })
	for _, f := range v.Fields {
		for _, word := range f.Words {
			if slices.Contains(words, word) || slices.Contains(words, word+"s") {
				return f.Key
			}
		}
	}
	return ""
}

// CutFamily returns NAME from a header of the form family.NAME. The name keeps its letter case unless the
// whole header is styled one way: ATTRIBUTES.LANGUAGE and Attributes.Language both give language.
func CutFamily(header string, family Key) (name string, found bool) {
	prefix, name, dotted := strings.Cut(header, ".")
	if !dotted || Squeeze(prefix) != string(family) || trim(name) == "" {
		return "", false
	}
	prefix, name = trim(prefix), trim(name)
	upper := strings.ToUpper(string(family))
	styled := prefix == upper && name == strings.ToUpper(name) ||
		prefix == upper[:1]+string(family[1:]) && !slices.ContainsFunc(strings.FieldsFunc(name, isWordBreak), hasInnerCapital)
	if styled {
		return strings.ToLower(name), true
	}
	return name, true
}

func isWordBreak(r rune) bool {
	return strings.ContainsRune(" _-.", r)
}

func hasInnerCapital(word string) bool {
	rest := string([]rune(word)[1:])
	return rest != strings.ToLower(rest)
}
