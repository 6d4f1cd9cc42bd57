package match

import (
	"cmp"
	"slices"
	"sort"
	"strings"
)

// Zips is a set of postal codes, patterns of them and ranges.
type Zips struct {
	names *Names
	// ranges are sorted, and do not overlap.
	ranges []ZipRange
}

// NewZips compiles a list.
func NewZips[P ~string](patterns []P) *Zips {
	var ranges []ZipRange
	for _, pattern := range patterns {
		if r, joined := CutRange(string(pattern)); joined && r.IsRange() && r.Low <= r.High {
			ranges = append(ranges, r)
		}
	}
	slices.SortFunc(ranges, func(a, b ZipRange) int { return compareCodes(a.Low, b.Low) })
	z := &Zips{names: NewNames(patterns)}
	for _, r := range ranges {
		if last := len(z.ranges) - 1; last >= 0 && compareCodes(r.Low, z.ranges[last].High) <= 0 {
			z.ranges[last].High = max(z.ranges[last].High, r.High)
		} else {
			z.ranges = append(z.ranges, r)
		}
	}
	return z
}

func compareCodes(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }

// Match also takes a ZIP+4 code, with or without its hyphen, by its first five digits.
func (z *Zips) Match(zip string) bool {
	code := LeadingDigits(zip)
	if z.names.Match(zip) || z.holds(ZipRange{code, code}) {
		return true
	}
	isPlus4 := len(zip) == 9 && code == zip || len(zip) == 10 && len(code) == 5 && len(LeadingDigits(zip[6:])) == 4
	return isPlus4 && z.Match(zip[:5])
}

// Covers reports whether the set matches all that an item of another list does.
func (z *Zips) Covers(pattern string) bool {
	if r, joined := CutRange(pattern); joined && r.IsRange() {
		return z.holds(r)
	}
	return z.names.Match(pattern) || !strings.Contains(pattern, "*") && z.Match(pattern)
}

func (z *Zips) holds(r ZipRange) bool {
	i := sort.Search(len(z.ranges), func(i int) bool { return compareCodes(z.ranges[i].High, r.High) >= 0 })
	return i < len(z.ranges) && compareCodes(z.ranges[i].Low, r.Low) <= 0
}

// ZipRange holds the codes from Low to High.
type ZipRange struct{ Low, High string }

// CutRange splits two numbers that are joined by a dash, or by "to".
func CutRange(text string) (r ZipRange, joined bool) {
	r.Low = LeadingDigits(text)
	rest := strings.ToLower(strings.TrimLeft(text[len(r.Low):], " "))
	for _, joint := range [...]string{"-", "–", "—", "to"} {
		if after, found := strings.CutPrefix(rest, joint); found {
			r.High = strings.TrimLeft(after, " ")
		}
	}
	return r, r.Low != "" && r.High != "" && LeadingDigits(r.High) == r.High
}

// IsRange is false of one code that is written with a hyphen, such as 02134-1234 or 110-001.
func (r ZipRange) IsRange() bool { return len(r.Low) == len(r.High) && len(r.Low) >= 4 }

// LeadingDigits returns the digits that a text starts with.
func LeadingDigits(text string) string {
	return text[:len(text)-len(strings.TrimLeft(text, "0123456789"))]
}
