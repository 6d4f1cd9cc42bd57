package report

import (
	"bytes"
	_ "embed" // for the page's template
	"html/template"
	"io"
	"slices"
	"strings"
	"time"
)

//go:embed page.html
var pageTemplate string

// IsReport reports whether a file that starts so was written by [Report.WriteHTML] or [WriteJUnit].
func IsReport(start []byte) bool {
	return bytes.Contains(start, []byte(`name="generator" content="mvpdsim"`)) || bytes.Contains(start, []byte("<testsuites"))
}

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

// ruleProblems is a rule with its problems, labelled as the first and worst.
type ruleProblems struct {
	Rule
	Label    string
	Problems []problem
}

func (r *Report) problemsByRule() (groups []ruleProblems) {
	for _, p := range r.problems() {
		i := slices.IndexFunc(groups, func(group ruleProblems) bool { return group.ID == p.Rule })
		if i < 0 {
			i, groups = len(groups), append(groups, ruleProblems{Rule: r.rule(p.Rule), Label: r.label(p.Case)})
		}
		groups[i].Problems = append(groups[i].Problems, p)
	}
	return groups
}
