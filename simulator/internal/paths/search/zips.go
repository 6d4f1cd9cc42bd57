package search

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// zipArea is how many digits at the start of a zip make its area.
const zipArea = 3

// zipsNear returns the facet of zips without the clauses that nothing in the zip's area can match. Without
// that, each zip of a whole country would be tried on each game of a season.
func (s *Search) zipsNear(zip string) *facet {
	area := areaOf(zip)
	if area == "" {
		return &s.zip
	}
	if s.zipsByArea[area] == nil {
		near := &facet{free: s.zip.free}
		for _, c := range s.zip.clauses {
			if s.Spend(c.steps) && slices.ContainsFunc(c.Zip, func(p scenarios.Pattern) bool { return mayMatch(string(p), area) }) {
				near.clauses = append(near.clauses, c)
			}
		}
		s.zipsByArea[area] = near
	}
	return s.zipsByArea[area]
}

// areaOf is empty unless a zip starts with enough digits.
func areaOf(zip string) string {
	if len(zip) < zipArea || strings.Trim(zip[:zipArea], "0123456789") != "" {
		return ""
	}
	return zip[:zipArea]
}

// mayMatch takes any pattern that ends with a number of its own for a range.
func mayMatch(pattern, area string) bool {
	low := areaOf(pattern)
	high := areaOf(pattern[len(strings.TrimRight(pattern, "0123456789")):])
	return low == "" || area == low || low <= area && area <= high
}
