package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// numberFormat is a format code such as 00000 or "Yes";;"No", cut into its sections.
type numberFormat struct {
	code    string
	numbers []section
	// text is nil if a text is shown as it is.
	text *section
}

// section is what a format code has between two semicolons.
type section struct {
	// code lacks the condition, which is a comparison such as <= with a bound.
	code, comparison string
	bound            float64
	// shape has a character for each part: a symbol such as 0 # . % @ h, or one of the constants below.
	shape string
	parts []string
	kind  sectionKind
}

const (
	literalPart  = 'L'
	generalPart  = 'G'
	exponentPart = 'E'
	halfDayPart  = 'P' // AM/PM
	elapsedPart  = 'T' // [h], which counts on past a day
	unknownPart  = '!'
)

type sectionKind int

const (
	unknownSection sectionKind = iota
	digitSection
	generalSection
	scientificSection
	timeSection
)

var (
	formatToken = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?is)"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|a{3,}|e[-+]|.`)
	})
	formatCondition = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\[(<=|>=|<>|[<>=]) *(-?\d*\.?\d+)\]$`) })
	formatColour    = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^\[(?:black|blue|cyan|green|magenta|red|white|yellow|color ?\d+)\]$`)
	})
	// shapes has a group for each sectionKind. Fractions and scaled numbers, such as 0,"K", are of none.
	shapes = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(?:` + strings.Join([]string{
			`([L%]*(?:[0#?](?:,[0#?]|[0#?L])*)?(?:\.[0#?L]*)?[L%]*)`,
			`(L*[G@]L*)`,
			`([0#.]+E[0#]+)`,
			`([^0#?@G]*[ymdhsT](?:\.0+)?[^0#?@G]*)`,
		}, "|") + `)$`)
	})
)

func parseFormat(code string) *numberFormat {
	const longest, mostSections = 1024, 4 // a spreadsheet allows 255 characters
	unknown := &numberFormat{code: code, text: &section{}}
	if len(code) > longest {
		return unknown
	}
	sections := []section{{}}
	for _, token := range formatToken().FindAllString(cmp.Or(code, "General"), -1) {
		if token == ";" {
			sections = append(sections, section{})
		} else {
			sections[len(sections)-1].add(token)
		}
	}
	if len(sections) > mostSections {
		return unknown
	}
	for i := range sections {
		if groups := shapes().FindStringSubmatchIndex(sections[i].shape); groups != nil {
			sections[i].kind = sectionKind(1 + slices.Index(groups[2:], 0)/2)
		}
	}
	f, last := &numberFormat{code: code, numbers: sections}, len(sections)-1
	if len(sections) == mostSections || strings.Contains(sections[last].shape, "@") {
		f.numbers, f.text = sections[:last], &sections[last]
	}
	if len(f.numbers) == 0 {
		f.numbers = parseFormat("General").numbers
	}
	return f
}

func (s *section) add(token string) {
	if condition := formatCondition().FindStringSubmatch(token); condition != nil {
		s.comparison = condition[1]
		s.bound, _ = strconv.ParseFloat(condition[2], 64) // the pattern lets only a number through
		return
	}
	shape, literal := readToken(token)
	s.code, s.shape, s.parts = s.code+token, s.shape+string(shape), append(s.parts, literal)
}

// readToken returns a token's character in a shape, and its text if that is fixed.
func readToken(token string) (shape byte, literal string) {
	switch lower := strings.ToLower(token); {
	case len(token) == 1 && strings.ContainsAny(lower, "0#?.,%/@ymdhs"):
		return lower[0], token
	case len(token) == 1 && strings.ContainsAny(lower, `begn"[`), strings.HasPrefix(lower, "aaa"): // eras and weekdays, in some programs
		return unknownPart, ""
	case len(token) == 1:
		return literalPart, token
	case lower == "general":
		return generalPart, ""
	case lower == "e+" || lower == "e-":
		return exponentPart, ""
	case lower == "am/pm" || lower == "a/p":
		return halfDayPart, ""
	case token[0] == '"':
		return literalPart, strings.Trim(token, `"`)
	case token[0] == '\\':
		return literalPart, token[1:]
	case token[0] == '_' || token == "* ": // padding
		return literalPart, " "
	case formatColour().MatchString(lower):
		return literalPart, ""
	case strings.HasPrefix(token, "[$"): // a currency and a language: [$€-407]
		currency, _, _ := strings.Cut(token[2:len(token)-1], "-")
		return literalPart, currency
	case token[0] == '[' && strings.Trim(lower, "hms]") == "[":
		return elapsedPart, ""
	case token[0] == '[' || token[0] == '*':
		return unknownPart, ""
	}
	return literalPart, token
}

// sectionFor returns the section that shows a number, and the sign to put before it. It returns nil where
// spreadsheets differ.
func (f *numberFormat) sectionFor(value float64) (_ *section, sign string) {
	hasCondition := slices.ContainsFunc(f.numbers, func(s section) bool { return s.comparison != "" })
	for i := range f.numbers {
		s := &f.numbers[i]
		switch {
		case !s.takes(value, i, len(f.numbers)):
			continue
		case value < 0 && hasCondition && strings.Trim(s.shape, string(literalPart)) != "":
			return nil, ""
		case value < 0 && len(f.numbers) == 1:
			return s, "-"
		}
		return s, ""
	}
	return nil, ""
}

// takes reports whether the section, at an index among a count of them, is for a number that no earlier one took.
func (s *section) takes(value float64, index, count int) bool {
	switch {
	case s.comparison != "":
		return strings.Contains(s.comparison, [...]string{"<", "=", ">"}[1+cmp.Compare(value, s.bound)])
	case index == count-1:
		return true
	case index == 0:
		return value > 0 || value == 0 && count == 2
	}
	return value < 0
}
