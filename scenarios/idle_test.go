package scenarios_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

func TestWarningsOfWhatCanNeverMatch(t *testing.T) {
	const head = header + "channels: {A: {network: N}, B: }\npackages: {basic: }\n"
	rules := func(first, second string) string {
		return "rules:\n- {name: a, when: {" + first + "}, then: {decision: Deny}}\n- {name: b, when: {" + second + "}, then: {grant: true}}"
	}
	const shadowed = `s.yaml:7:3: rule "b": it can never match, since the rule "a" decides first`
	for text, want := range map[string]string{
		rules("zip: 02199-02100", ""):                   `s.yaml:6:25: rule "a": the range "02199-02100" runs backwards`,
		rules("zip: 2100-02199", ""):                    `s.yaml:6:25: rule "a": "2100-02199" is taken as one code`,
		rules("zip: 2134", ""):                          `s.yaml:6:25: rule "a": the zip "2134" may be "02134"`,
		rules("package: gold*", ""):                     `s.yaml:6:29: rule "a": "gold*" can never match`,
		rules("rating: X*", ""):                         `s.yaml:6:28: rule "a": "X*" can never match`,
		rules("resource: A, not: {resource: N}", ""):    `s.yaml:6:38: rule "a": it can never match, since not excludes all`,
		rules("", "resource: A"):                        shadowed,
		rules("resource: N", "resource: A, zip: 02134"): shadowed,
		rules("zip: 02100-02199, until: 2040-01-02T00:00:00Z", "zip: [02134, 02110-02120], until: 2040-01-01T00:00:00Z"): shadowed,
		"faults: {name: f, when: {resource: A, endpoint: saml}, fail: reset}":                                            `s.yaml:5:25: fault "f": it can never match`,

		rules("zip: 02134-1234", ""):                                         "",
		rules("resource: A", "resource: N"):                                  "",
		rules("zip: 021*", "zip: 02*"):                                       "",
		rules("not: {zip: 02134}", "resource: A"):                            "",
		rules("until: 2040-01-01T00:00:00Z", "from: 2039-01-01T00:00:00Z"):   "",
		rules("from: 2040-01-01T00:00:00Z", "until: 2041-01-01T00:00:00Z"):   "",
		"faults: {when: {resource: A, endpoint: [saml, authz]}, fail: hang}": "",
	} {
		if got := read(t, head+text).Warnings; want == "" {
			checkMessages(t, got)
		} else {
			checkMessages(t, got, want)
		}
	}
}

func TestBuiltinsHaveNoWarnings(t *testing.T) {
	for _, name := range scenarios.Builtins() {
		checkMessages(t, load(t, name).Warnings)
	}
}

func TestMistakesInGrantsAndConditions(t *testing.T) {
	for text, want := range map[string]string{
		"rules: {then: {grant: true, decision: Deny}}":                                                            "a grant leaves the decision to the other checks",
		"rules: {then: {grant: false}}":                                                                           "the rule does nothing",
		"rules: {when: {not: {}}, then: {grant: true}}":                                                           "not has no key",
		"rules: {when: {not: {not: {zip: a}}}, then: {grant: on}}":                                                "not cannot stand within not",
		"rules: {when: {not: {package: p}}, then: {grant: true}}":                                                 `unknown package "p"`,
		"rules: {when: {attributes: {a: }}, then: {grant: true}}":                                                 `the attribute "a" has no value`,
		"rules: {when: {status: gone}, then: {grant: true}}":                                                      "status: unknown status",
		"subscribers: {id: a, purchases: {resource: B}}":                                                          `unknown channel "B"`,
		"subscribers: {id: a, purchases: {resource: A, from: 2040-01-02T00:00:00Z, until: 2040-01-01T00:00:00Z}}": "until is not after from",
	} {
		got := mistakesIn(t, "channels: {A: }\n"+text)
		if len(got) != 1 || !strings.Contains(got[0].Message, want) {
			t.Errorf("%s: got %v, want %s", text, got, want)
		}
	}
}
