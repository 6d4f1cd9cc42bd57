package scenarios

import (
	"regexp"
	"strings"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/yamldoc"
)

var (
	postalCode = regexp.MustCompile(`(?i)^(?:` + strings.Join([]string{
		`[1-9]\d\d|\d{4,9}`,
		`\d{4,5}[- ]\d{4}`, // ZIP+4
		`\d\d-\d{3}|\d{3,4}-\d{3}|\d{3}-\d{4}|\d{3} \d{2,3}`,
		`[a-z]{1,2}\d[a-z\d]?(?: ?[a-z\d]{3,4})?`, // K1A 0B1, SW1A 1AA
		`\d{4} ?[a-z]{2}|[a-z]\d{4}[a-z]{3}|[a-z]{1,2}-\d{4,5}`,
	}, "|") + `)$`)
	zipWildcard = regexp.MustCompile(`(?i)^(?:[a-z\d]{2,5}[ -])?[a-z\d]*\*[a-z\d*]*$`)
)

// shortZips is whether a scenario has zips that may have lost a leading zero, and whether it says that they have not.
type shortZips struct{ found, meant bool }

func (c *conditions) checkZips(zips []Pattern, doubt doubtFunc, at yamldoc.Place) {
	for i, pattern := range zips {
		zip, at := string(pattern), at.Index(i)
		switch r, joined := match.CutRange(zip); {
		case joined && r.IsRange() && r.Low > r.High:
			doubt(at, "the range %s runs backwards, so no zip lies in it: write %s-%s", quote(zip), r.High, r.Low)
		case joined && r.IsRange():
			if len(r.Low) == 4 {
				c.checkShortZip(zip, "0"+r.Low+"-0"+r.High, at)
			}
		case joined && (len(r.High) >= 5 || len(r.Low) == len(r.High) && r.Low < r.High):
			doubt(at, "%s is taken as one code: for a range, write both ends in full, such as 02100-02199", quote(zip))
		case strings.Contains(zip, ","):
			at.Wrong(isOneValue, quote(zip))
		case !at.IsRow() && match.IsExact(zip) && !postalCode.MatchString(zip) && !c.isListedZip(zip):
			doubt(at, `%s is no postal code, range or wildcard, and no subscriber has it: write a list such as [02134, 02100-02199, "021*"], or for every zip leave the key out`, quote(zip))
		default:
			c.checkShortZip(zip, withLostZeros(zip), at)
		}
	}
}

func (c *conditions) isListedZip(zip string) bool {
	if c.listedZips == nil {
		c.listedZips = map[string]bool{}
		for subscriber := range c.Subscribers.Listed() {
			c.listedZips[fold(subscriber.Zip)] = true
		}
	}
	return c.listedZips[fold(zip)]
}

// checkShortZip takes what a zip would be with its zeros, or nothing if it lacks none. A sheet's rows
// have been checked by then, and a change over the API does not come from a spreadsheet.
func (s *Scenario) checkShortZip(zip, full string, at yamldoc.Place) {
	if full == "" {
		return
	}
	s.zips.found = true
	if !s.zips.meant && !s.changed && !at.IsRow() {
		at.Wrong(`the zip %s may be %s without its leading zero: write that or, if it is meant so, add the line "short_zips: true" at the top level`, quote(zip), quote(full))
	}
}

// withLostZeros returns the US zip code that a spreadsheet would shorten to this one, or nothing.
func withLostZeros(zip string) string {
	code := match.LeadingDigits(zip)
	switch rest := zip[len(code):]; {
	case code == "" || code[0] == '0':
	case (len(code) == 3 || len(code) == 4) && rest == "", len(code) == 4 && len(rest) == 5 && rest[0] == '-':
		return strings.Repeat("0", 5-len(code)) + zip
	case len(code) == 8 && rest == "":
		return "0" + zip
	}
	return ""
}
