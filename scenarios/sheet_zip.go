package scenarios

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// checkZipCell reports a zip that no other would equal. In a rule it may also be a range or a wildcard.
func (s *sheetReader) checkZipCell(r *sheet.Row, c *sheet.Column, zip string, inRule bool) {
	if len(zip) == 5 && match.LeadingDigits(zip) == zip || r.AsWritten(c) && !inRule {
		return
	}
	span, joined := match.CutRange(zip)
	isRange, full := inRule && joined && span.IsRange(), withLostZeros(zip)
	if isRange && len(span.Low) == 4 {
		full = "0" + span.Low + "-0" + span.High
	}
	asMarket := fmt.Sprintf(`if it names a market give its zips as in values: {zip: {%s: "021*; 022*"}}`, sheet.Quote(zip))
	switch {
	case full != "" && !s.doc.ShortZips:
		fix := "format the column as 00000 and save it again"
		if inRule && (c.Fallback || c.Mapped) {
			fix += ", " + asMarket
		}
		r.Fail(c, "%s may be %s, since a spreadsheet drops a leading zero: if so %s, or if your zips are this short give the scenario short_zips: true", quote(zip), quote(full), fix)
	case inRule && joined && len(span.Low) == 5 && span.High == "0000":
		r.Fail(c, "%s does not match the zip %s: write %[2]s", quote(zip), span.Low)
	case isRange, postalCode.MatchString(zip), inRule && zipWildcard.MatchString(zip):
	case inRule:
		r.Fail(c, "%s is no postal code, range or wildcard: write a list such as 02134; 02100-02199; 021*, "+
			"put exceptions in a column named Except Zip, or %s", quote(zip), asMarket)
	default:
		r.Fail(c, "%s is no postal code, so rules would miss it: write one such as 02134, or if it is meant so give the file as_written: true", quote(zip))
	}
}

// zipsIn also splits at spaces and slashes, but not within a code such as SW1A 1AA or a range such as 02100 - 02199.
func (s *sheetReader) zipsIn(r *sheet.Row, c *sheet.Column, items []string) (zips []Pattern) {
	for _, item := range items {
		parts := strings.FieldsFunc(item, func(r rune) bool { return r == ' ' || r == '/' })
		isZipPlusFour := len(parts) == 2 && len(parts[0]) != 4 && len(parts[1]) == 4
		if isZipPlusFour || len(parts) < 2 || slices.ContainsFunc(parts, func(part string) bool { return len(part) < 4 || match.LeadingDigits(part) == "" }) {
			parts = []string{item}
		}
		for _, zip := range parts {
			if area := strings.TrimRight(zip, "xX"); len(zip) == 5 && area != zip && match.LeadingDigits(area) == area {
				zip = area + "*" // 021xx
			}
			s.checkZipCell(r, c, zip, true)
			zips = append(zips, Pattern(zip))
		}
	}
	return zips
}

// zipRangeIn joins the ends of a range that has a column for each.
func (s *sheetReader) zipRangeIn(r *sheet.Row, lowColumn, highColumn *sheet.Column) []Pattern {
	low, high := r.Text(lowColumn), r.Text(highColumn)
	if low == "" && high == "" {
		return nil
	}
	joined := low + "-" + cmp.Or(high, low)
	if span, found := match.CutRange(joined); !found || !span.IsRange() {
		r.Fail(lowColumn, "%s to %s is no range: write both ends in full, such as 02100 and 02199", quote(low), quote(high))
		return []Pattern{Pattern(joined)}
	}
	return s.zipsIn(r, lowColumn, []string{joined})
}
