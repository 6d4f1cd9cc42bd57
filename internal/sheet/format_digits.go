package sheet

import (
	"math"
	"strconv"
	"strings"
)

// keptDigits is how many digits of a number a spreadsheet keeps.
const keptDigits = 15

// kept drops the noise of binary fractions, as a spreadsheet does: 0.30000000000000004 is 0.3.
func kept(value float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'E', keptDigits-1, 64), 64) // it reads what it wrote
	return rounded
}

// inFull spells a number with all its digits, though its cell may shorten it to 1.23457E+11. A run of zeros there
// is what is left of a number that was rounded before it came into the workbook, so that one stays short, and is refused.
func inFull(value float64, isShortened bool) string {
	full := strconv.FormatFloat(kept(value), 'f', -1, 64)
	if isShortened && (strings.HasSuffix(full, "00000") || strings.Contains(full, ".")) {
		return strconv.FormatFloat(value, 'E', -1, 64)
	}
	return full
}

// around puts a section's fixed texts round a value, which takes the place of General or @.
func (s *section) around(value string) string {
	i := strings.IndexAny(s.shape, "G@")
	if i < 0 {
		return strings.Join(s.parts, "")
	}
	return strings.Join(s.parts[:i], "") + value + strings.Join(s.parts[i+1:], "")
}

func countPlaces(shape string) int {
	return strings.Count(shape, "0") + strings.Count(shape, "#") + strings.Count(shape, "?")
}

// spellDigits fills the places 0, # and ? of a section with a number that is not negative.
func (s *section) spellDigits(value float64) string {
	before, after, _ := strings.Cut(s.shape, ".")
	places, decimals, isGrouped := countPlaces(before), countPlaces(after), strings.Contains(before, ",")
	scaled := math.Round(kept(value * math.Pow10(decimals+2*strings.Count(s.shape, "%"))))
	figures := strings.Repeat("0", decimals) + strconv.FormatFloat(scaled, 'f', -1, 64)
	point := len(figures) - decimals
	whole, fraction := strings.TrimLeft(figures[:point], "0"), strings.TrimRight(figures[point:], "0")

	var shown strings.Builder
	for i, part := range s.parts {
		switch isPlace := countPlaces(s.shape[i:i+1]) > 0; {
		case i == len(before): // the point, before which all digits must have come
			shown.WriteString(whole + part)
		case !isPlace && s.shape[i] != ',':
			shown.WriteString(part)
		case isPlace && i > len(before):
			next := min(1, len(fraction))
			shown.WriteString(orPadding(fraction[:next], part))
			fraction = fraction[next:]
		case isPlace:
			// The first place takes all the digits for which there is none.
			places--
			next := max(0, len(whole)-places)
			filled := orPadding(whole[:next], part)
			for j := range len(filled) {
				shown.WriteByte(filled[j])
				if following := places + len(filled) - 1 - j; isGrouped && filled[j] != ' ' && following > 0 && following%3 == 0 {
					shown.WriteByte(',')
				}
			}
			whole = whole[next:]
		}
	}
	return shown.String()
}

// orPadding returns what a place shows, which depends on its symbol when it has no figures.
func orPadding(figures, place string) string {
	switch {
	case figures != "" || place == "#":
		return figures
	case place == "?":
		return " "
	}
	return "0"
}
