package scenarios

import (
	"fmt"
	"slices"
	"strings"
)

// zipRange holds the codes from low to high, which have the same number of digits.
type zipRange struct{ low, high string }

// shortestRangeEnd keeps a code that is written with a hyphen, such as 110-001, from being a range.
const shortestRangeEnd = 4

// cutRange splits two numbers that are joined by a dash, or by "to".
func cutRange(text string) (r zipRange, found bool) {
	r.low = leadingDigits(text)
	rest := strings.TrimLeft(text[len(r.low):], " ")
	for _, joint := range [...]string{"-", "–", "—", "to"} {
		if after, joined := strings.CutPrefix(rest, joint); joined {
			r.high = strings.TrimLeft(after, " ")
		}
	}
	return r, r.low != "" && r.high != "" && leadingDigits(r.high) == r.high
}

// isRange is false of a ZIP+4 code, whose parts differ in length.
func (r zipRange) isRange() bool { return len(r.low) == len(r.high) && len(r.low) >= shortestRangeEnd }

// holds takes a ZIP+4 code, with or without its hyphen, by its first five digits.
func (r zipRange) holds(zip string) bool {
	code := leadingDigits(zip)
	if len(code) == 9 && len(r.low) == 5 {
		code = code[:5]
	}
	return len(code) == len(r.low) && r.low <= code && code <= r.high
}

func leadingDigits(text string) string {
	end := 0
	for end < len(text) && '0' <= text[end] && text[end] <= '9' {
		end++
	}
	return text[:end]
}

func (c *condition) matchesZip(folded string) bool {
	return c.zip.match(folded) || slices.ContainsFunc(c.zipRanges, func(r zipRange) bool { return r.holds(folded) })
}

func (c *compiler) zipRanges(w *When, at place) {
	for i, pattern := range w.Zip {
		zip, at := fold(pattern), at.index(i)
		switch r, joined := cutRange(zip); {
		case joined && r.isRange() && r.low > r.high:
			c.warn(at, "the range %s runs backwards, so no zip lies in it: write %s-%s", quote(zip), r.high, r.low)
		case joined && r.isRange():
			w.compiled.zipRanges = append(w.compiled.zipRanges, r)
			if len(r.low) == shortestRangeEnd && !c.fourDigitZips {
				c.warn(at, "the range %s holds only codes of four digits: if a spreadsheet has dropped the zeros, write 0%s-0%s", quote(zip), r.low, r.high)
			}
		case joined && (len(r.high) >= 5 || len(r.low) == len(r.high) && r.low < r.high):
			c.warn(at, "%s is taken as one code: for a range, write both ends in full, such as 02100-02199", quote(zip))
		case withLostZeros(zip) != "":
			c.shortRuleZip(zip, at)
		}
	}
}

// withLostZeros returns the US zip code that a spreadsheet would shorten to this one, or nothing.
func withLostZeros(zip string) string {
	code := leadingDigits(zip)
	switch rest := zip[len(code):]; {
	case code == "" || code[0] == '0':
	case (len(code) == 3 || len(code) == 4) && rest == "", len(code) == 4 && len(rest) == 5 && rest[0] == '-':
		return strings.Repeat("0", 5-len(code)) + zip
	case len(code) == 8 && rest == "":
		return "0" + zip
	}
	return ""
}

// zipCount makes one warning of all the short zips in a list of subscribers.
type zipCount struct {
	short, full int
	// zip is the first short one, and first has its place and the start of the message.
	zip   string
	first Mistake
}

// isFirstShort counts a zip, and reports whether the caller is to note its place.
func (z *zipCount) isFirstShort(zip string) bool {
	if withLostZeros(zip) == "" {
		if len(leadingDigits(zip)) == 5 {
			z.full++
		}
		return false
	}
	z.short++
	if z.short == 1 {
		z.zip = zip
	}
	return z.short == 1
}

func (c *compiler) warnOfLostZeros(z zipCount) {
	// Many short codes and no long one are those of a country that has four digits.
	const many = 10
	if z.short >= many && z.full == 0 {
		c.fourDigitZips = true
		return
	}
	if z.short == 0 {
		return
	}
	z.first.Message += lostZero(z.zip)
	if z.short > 1 {
		z.first.Message += fmt.Sprintf(" (%d zips here are that short)", z.short)
	}
	c.addWarning(z.first)
}

func (c *compiler) shortRuleZip(zip string, at place) {
	if !c.fourDigitZips {
		c.warn(at, "%s", lostZero(zip))
	}
}

func lostZero(zip string) string {
	return fmt.Sprintf("the zip %s may be %s, since a spreadsheet drops a leading zero: format the column as text or as 00000, and enter it again", quote(zip), quote(withLostZeros(zip)))
}
