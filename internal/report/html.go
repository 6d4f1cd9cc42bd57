package report

import (
	_ "embed" // for the page's template
	"html/template"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"
)

//go:embed page.html
var pageTemplate string

// IsReport reports whether a file that starts so is JUnit XML, or a page of [Report.WriteHTML].
func IsReport(start []byte) bool { return reportStart.Match(start) }

var reportStart = regexp.MustCompile(`(?s)^\s*<(testsuite|\?xml.*<testsuite|!DOCTYPE html>.*"default-src 'none'; style-src 'unsafe-inline'">\s*<title>)`)

// WriteHTML writes one page that has no script and loads nothing, so that it can be sent by mail.
func (r *Report) WriteHTML(w io.Writer) error {
	page, err := template.New("report").Funcs(template.FuncMap{
		"label":   r.label,
		"lower":   strings.ToLower,
		"failing": r.failingRules,
		"byRule":  r.byRule,
		"lines":   func(message string) string { return indent(message, "") },
		"took":    func() time.Duration { return r.Took.Round(100 * time.Millisecond) },

		"knownButPassed": func() string { return knownButPassed },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}

// failingRules returns the rules that have problems, the worst first.
func (r *Report) failingRules() []ruleResult {
	failing := slices.DeleteFunc(r.byRule(), func(result ruleResult) bool { return len(result.Problems) == 0 })
	slices.SortStableFunc(failing, func(a, b ruleResult) int { return gravity(b.Label) - gravity(a.Label) })
	return failing
}
