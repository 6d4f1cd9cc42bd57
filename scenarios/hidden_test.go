package scenarios_test

import (
	"strings"
	"testing"

	"github.com/mvpdsim/mvpdsim/scenarios"
)

const twoChannels = header + "channels: {A: {network: N}, B: }\npackages: {basic: , gold: {includes: basic}}\n"

// twoRules has the conditions of a rule that denies and of one that permits. Each @ stands for as_written.
func twoRules(first, second string) string {
	return "rules:\n- {name: a, @when: {" + first + "}, then: {decision: Deny}}\n- {name: b, @when: {" + second + "}, then: {decision: Permit}}"
}

func TestWhatCanNeverMatchIsAMistakeUnlessItIsTakenAsWritten(t *testing.T) {
	const noZip = `s.yaml:6:25: rule "a": `
	const hidden = `s.yaml:7:3: rule "b": it never takes effect, since the rule "a" on line 6 takes all its requests`
	for text, want := range map[string]string{
		twoRules("zip: 02199-02100", ""):                `s.yaml:6:25: rule "a": the range "02199-02100" runs backwards`,
		twoRules("zip: 2100-02199", ""):                 `s.yaml:6:25: rule "a": "2100-02199" is taken as one code`,
		twoRules("package: silver*", ""):                `s.yaml:6:29: rule "a": "silver*" can never match`,
		twoRules("zip: 021xx", ""):                      noZip,
		twoRules("zip: '021??'", ""):                    noZip,
		twoRules("zip: 02130-39", ""):                   noZip,
		twoRules("zip: All", ""):                        noZip,
		twoRules("zip: Boston", ""):                     noZip,
		twoRules("zip: 02134 02135", ""):                noZip,
		twoRules("rating: X*", ""):                      `s.yaml:6:28: rule "a": "X*" can never match`,
		twoRules("resource: A, not: {resource: N}", ""): `s.yaml:6:38: rule "a": it can never match, since not excludes all`,

		twoRules("", "resource: A"):                                     hidden,
		twoRules("resource: N", "resource: A, zip: 02134"):              hidden,
		twoRules("package: basic", "package: gold"):                     hidden,
		twoRules("resource: 'x*'", "resource: 'xy*'"):                   hidden,
		twoRules("attributes: {a: [1, 2]}", "attributes: {a: 1, b: 1}"): hidden,
		twoRules("not: {zip: 02134}", "not: {zip: 021*}"):               hidden,
		twoRules("zip: 02100-02199, until: 2040-01-02T00:00:00Z", "zip: [02134, 02110-02120], until: 2040-01-01T00:00:00Z"): hidden,
		"rules:\n- {name: a, then: {ttl: 1h}}\n- {name: b, @when: {resource: A}, then: {ttl: 2h}}":                          hidden,
		"rules:\n- {name: a, @when: {resource: A}, then: {grant: true}}\n- {then: {decision: Deny}}":                        `s.yaml:6:3: rule "a": it never takes effect`,

		"faults: {name: f, @when: {resource: A, endpoint: saml}, fail: reset}":    `s.yaml:5:25: fault "f": it can never match`,
		"faults:\n- {fail: reset}\n- {name: f, @when: {resource: A}, fail: hang}": `s.yaml:7:3: fault "f": its failure never shows`,
	} {
		_, err := scenarios.Loader{}.Read("s.yaml", strings.NewReader(twoChannels+strings.ReplaceAll(text, "@", "")))
		if got := mistakesOf(t, err); len(got) != 1 || !strings.HasPrefix(got.Error(), want) || !strings.Contains(got.Error(), `add "as_written: true"`) {
			t.Errorf("%s\ngives %v\nwant  %s", text, err, want)
		}
		checkRoundTrip(t, read(t, twoChannels+strings.ReplaceAll(text, "@", "as_written: true, ")))
	}
}

func TestWhatMayMatchOrDoesNoHarmLoads(t *testing.T) {
	for _, text := range []string{
		twoRules("zip: [02134-1234, K1A 0B1, K1A*]", ""),
		"subscribers: {id: a, zip: North}\n" + twoRules("zip: north", ""),
		twoRules("resource: ppv-*", ""),
		twoRules("resource: A", "resource: N"),
		twoRules("zip: 021*", "zip: 02*"),
		twoRules("package: gold", "package: basic"),
		twoRules("rating: '*'", "rating: NR"),
		twoRules("not: {zip: 021*}", "not: {zip: 02134}"),
		twoRules("until: 2040-01-01T00:00:00Z", "from: 2039-01-01T00:00:00Z"),
		twoRules("from: 2040-01-01T00:00:00Z", "until: 2041-01-01T00:00:00Z"),
		"rules: [{then: {decision: Deny}}, {when: {resource: A}, then: {decision: Deny, message: No.}}]",
		"rules: [{then: {ttl: 1h}}, {then: {grant: true}}]",
		"faults: {when: {resource: A, endpoint: [saml, authz]}, fail: hang}",
		"faults: [{first: 1, fail: reset}, {fail: unsigned}, {when: {decision: Deny}, fail: empty}, {fail: hang}, {latency: 1s}]",
	} {
		read(t, twoChannels+strings.ReplaceAll(text, "@", ""))
	}
}

func TestShortZipsNeedALine(t *testing.T) {
	for _, text := range []string{"subscribers: {id: a, zip: 2134}", "rules: {when: {zip: 2100-2199}, then: {grant: true}}"} {
		if got := mistakesIn(t, text); !strings.Contains(got.Error(), `add the line "short_zips: true"`) {
			t.Errorf("%s: got %v", text, got)
		}
		checkRoundTrip(t, read(t, header+text+"\nshort_zips: true"))
	}
}

func TestChangesThatAFileCouldNotHoldStillLoadBack(t *testing.T) {
	checkRoundTrip(t, apply(t, read(t, header), put("a", "zip: 2000"), addFaults("fail: reset"), addFaults("fail: hang")))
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

func TestEachRuleThatSharesADoubtfulListMustSaySo(t *testing.T) {
	got := mistakesIn(t, "rules:\n- {as_written: true, then: {grant: true}, when: {zip: &a ["+series(20, "%05[1]d,")+"02199-02100]}}\n"+
		"- {then: {grant: true}, when: {zip: *a}}")
	if len(got) != 1 || !strings.HasPrefix(got[0].Message, `rule "rule-2": the range`) {
		t.Errorf("got %v", got)
	}
}
