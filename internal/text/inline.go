package text

import "strings"

// InlineScenario returns the YAML or JSON that source is, without the tabs of the Go code around it.
// It reports false when source is the name of a file, a folder or a built-in scenario.
func InlineScenario(source string) (text string, ok bool) {
	if !strings.Contains(source, "\n") && !strings.HasPrefix(strings.TrimSpace(source), "{") {
		return "", false
	}
	body := strings.TrimLeft(source, "\r\n")
	indent := body[:len(body)-len(strings.TrimLeft(body, "\t"))]
	return strings.TrimRight(strings.ReplaceAll("\n"+source, "\n"+indent, "\n")[1:], "\t"), true
}
