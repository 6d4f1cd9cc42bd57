package report

import (
	_ "embed" // for the page's template
	"html/template"
	"io"
	"slices"
	"strings"
	"time"
)

//go:embed page.html
var pageTemplate string

// WriteHTML writes one page that has no script and loads nothing, so that it can be sent by mail.
func (r *Report) WriteHTML(w io.Writer) error {
	page, err := template.New("report").Funcs(template.FuncMap{
		"label":    r.label,
		"lower":    strings.ToLower,
		"problems": r.problemsByRule,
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

// problemsByRule gathers the problems under their rules, each labelled as its first and worst.
func (r *Report) problemsByRule() (groups []ruleResult) {
	for _, c := range r.problems() {
		i := slices.IndexFunc(groups, func(group ruleResult) bool { return group.ID == c.Rule })
		if i < 0 {
			i, groups = len(groups), append(groups, ruleResult{Rule: r.rule(c.Rule), Label: r.label(c)})
		}
		groups[i].Cases = append(groups[i].Cases, c)
	}
	return groups
}
