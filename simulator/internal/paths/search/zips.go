package search

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/scenarios"
)

// zipsNear returns the facet of zips without the clauses that nothing in the zip's area can match. Without
// that, each zip of a whole country would be tried on each game of a season.
func (s *Search) zipsNear(zip string) *facet {
	area := areaOf(zip)
	if area == "" {
		return s.zip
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

// areaOf returns the first three digits of a zip, or nothing if it does not start so.
func areaOf(zip string) string {
	if len(match.LeadingDigits(zip)) < 3 {
		return ""
	}
	return zip[:3]
}

// mayMatch takes the numbers at a pattern's two ends for a range, which at worst keeps a clause too many.
func mayMatch(pattern, area string) bool {
	low := areaOf(pattern)
	high := areaOf(pattern[len(strings.TrimRight(pattern, "0123456789")):])
	return low == "" || area == low || low <= area && area <= high
}
