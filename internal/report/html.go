package report

import (
	_ "embed" // for the page's template
	"html/template"
	"io"
	"strings"
	"time"
)

//go:embed page.html
var pageTemplate string

// WriteHTML writes one page that has no script and loads nothing, so that it can be sent by mail.
func (r *Report) WriteHTML(w io.Writer) error {
	page, err := template.New("report").Funcs(template.FuncMap{
		"label":    r.label,
		"rule":     r.rule,
		"lower":    strings.ToLower,
		"problems": r.problems,
		"byRule":   r.byRule,
		"tally":    ruleResult.tally,
		"lines":    func(message string) string { return indent(message, "") },
		"took":     func() time.Duration { return r.Took.Round(100 * time.Millisecond) },

		"knownButPassed": func() string { return knownButPassed },
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	return page.Execute(w, r)
}
