package sheet

import (
	"regexp"
	"strings"
	"sync"
)

var postalSyntax = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?i)^(?:` + strings.Join([]string{
		`[1-9]\d\d|\d{4,9}`, // also zips that have lost zeros, which have a warning of their own
		`\d{4,5}[- ]\d{4}`,  // ZIP+4
		`\d\d-\d{3}|\d{3,4}-\d{3}|\d{3}-\d{4}|\d{3} \d{2,3}`,
		`[a-z]{1,2}\d[a-z\d]?(?: ?[a-z\d]{3,4})?`, // K1A 0B1, SW1A 1AA
		`\d{4} ?[a-z]{2}|[a-z]\d{4}[a-z]{3}|[a-z]{1,2}-\d{4,5}`,
	}, "|") + `)$`)
})

// IsPostalCode reports whether text has the form of a zip, or of another country's postal code.
func IsPostalCode(text string) bool {
	return len(text) == 5 && strings.Trim(text, digits) == "" || postalSyntax().MatchString(text)
}
