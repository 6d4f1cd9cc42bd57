package scenarios

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v4"

	"github.com/mvpdsim/mvpdsim/internal/match"
	"github.com/mvpdsim/mvpdsim/internal/sheet"
)

// splitZips also splits at spaces and slashes, but not within a code such as SW1A 1AA or a range such as 02100 - 02199.
func (s *schedule) splitZips(values []string, column int) (zips []string) {
	for _, value := range values {
		parts := strings.FieldsFunc(value, func(r rune) bool { return r == ' ' || r == '/' })
		if slices.ContainsFunc(parts, func(part string) bool { return len(part) < 4 || match.LeadingDigits(part) == "" }) || len(parts) == 2 && len(parts[0]) != len(parts[1]) && len(parts[1]) == 4 {
			parts = []string{value}
		}
		for _, zip := range parts {
			if area := strings.TrimRight(zip, "xX"); len(zip) == 5 && area != zip && match.LeadingDigits(area) == area {
				zip = area + "*" // 021xx
			}
			if err := checkZip(zip); err != nil {
				s.t.Fail(column, err)
			}
			zips = append(zips, zip)
		}
	}
	return zips
}

// zipRange joins the ends of a range that has a column for each.
func (s *schedule) zipRange(lowColumn, highColumn int) *yaml.Node {
	low, high := s.t.Text(lowColumn), s.t.Text(highColumn)
	if low == "" && high == "" {
		return nil
	}
	r, joined := match.CutRange(low + "-" + cmp.Or(high, low))
	if !joined || !r.IsRange() {
		s.t.Fail(lowColumn, fmt.Errorf("%s to %s is no range: write both ends in full, such as 02100 and 02199", quote(low), quote(high)))
	}
	return s.list([]string{r.Low + "-" + r.High}, s.t.At(lowColumn))
}

var zipWildcard = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^(?:[a-z\d]{2,5}[ -])?[a-z\d]*\*[a-z\d*]*$`) })

// checkZip refuses what a rule would take for one code that nobody has.
func checkZip(zip string) error {
	r, joined := match.CutRange(fold(zip))
	switch {
	case joined && len(r.Low) == 5 && r.High == "0000":
		return fmt.Errorf("%s does not match the zip %s: write %[2]s", quote(zip), r.Low)
	case joined && r.IsRange(), sheet.IsPostalCode(zip), zipWildcard().MatchString(fold(zip)):
		return nil
	}
	return fmt.Errorf("%s is no postal code, range or wildcard: write a list such as 02134; 02100-02199; 021*, "+
		"put exceptions in a column named Except Zip, or say what it means with values", quote(zip))
}
