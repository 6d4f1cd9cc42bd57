package paths

import (
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

// zipArea is how many characters of a zip tell the clauses that it could match. Without that, a population's
// every zip would be tried on a schedule's every rule.
const zipArea = 3

// within returns the facet of zips without the clauses that no zip of the same area can match.
func (f *facet) within(area string) *facet {
	near := &facet{meter: f.meter, free: f.free}
	f.spend(f.cost)
	for _, c := range f.clauses {
		if slices.ContainsFunc(c.Zip, func(p scenarios.Pattern) bool { return mayMatch(string(p), area) }) {
			near.clauses, near.cost = append(near.clauses, c), near.cost+2+len(c.Zip)+len(c.conditions)/8
		}
	}
	return near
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
